using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>What became of a Ritz pair that was offered as converged.</summary>
internal enum Arrival
{
    New,
    Known,
    Inaccurate,
}

/// <summary>
/// The eigenpairs that Jacobi-Davidson has found. It has the judge look at a new one, and adds what that gives away:
/// the rest of its eigenspace, and for a real problem its conjugate.
/// </summary>
internal sealed class ConvergedPairs
{
    // In typical sizes of μ: the rounding error of a Ritz value, and the distance beyond which it stands for infinity.
    private const double Resolution = 100 * Scalar.Epsilon, Horizon = 1e7;

    private readonly EquationPair problem;
    private readonly int count;
    private readonly JacobiDavidsonOptions options;
    private readonly EigenpairSet trial;
    private readonly PairJudge judge;
    private readonly Estimate estimate;
    private readonly IterativeLeftEigenvector iterativeLeft;

    public ConvergedPairs(in EquationPair problem, in TwoParameterTarget target, int count, JacobiDavidsonOptions options,
        Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found)
    {
        this.problem = problem;
        this.count = count;
        this.options = options;
        trial = new(workspace);
        iterativeLeft = new(workspace, monitor);
        judge = new(workspace);
        judge.Bind(problem, monitor, mostCopies: count + 1);
        estimate = new(workspace, thread: 0);
        estimate.Bind(judge.System);
        Found = found;
        Found.Reset(problem, 0);
        Selection = new(problem, found, workspace);
        Scale = new(0, Resolution * problem.MuScale, Horizon * Math.Max(problem.MuScale * problem.Stiffness, target.Mu.Magnitude));
    }

    public EigenpairSet Found { get; }

    public Selection Selection { get; }

    public RitzScale Scale { get; }

    /// <summary>The rank of the last pair that would be returned now; infinite while there are too few.</summary>
    public double Cutoff(in TwoParameterTarget target) => Found.Cutoff(target, count);

    public Arrival Offer<T>(RitzApproximation<T> pair) where T : unmanaged, INumberBase<T>
    {
        trial.Reset(problem, 1);
        trial[0] = new(Scalar.ToComplex(pair.Lambda), Scalar.ToComplex(pair.Mu));
        Vectors.Convert<T, Complex>(pair.Vector(0), trial.X(0));
        Vectors.Convert<T, Complex>(pair.Vector(1), trial.Y(0));
        if (Selection.IsKnown(trial[0].Lambda, trial[0].Mu, trial.X(0), trial.Y(0)) && !options.Polish)
            return Arrival.Known;
        judge.System.MayRefine = options.Polish || FindLeft();
        judge.Run(trial);
        if (trial.Count == 0)
            return judge.Judge.Rejected.IsEmpty ? Arrival.Known : Arrival.Inaccurate;

        // Without factors the copies of a multiple value come one by one, and only their vectors tell them apart.
        int before = Found.Count;
        Found.AddNew(trial, mirror: !problem.IsComplex, mayRepeat: !judge.System.MayRefine);
        for (int i = before; i < Found.Count; i++)
            Selection.Record(i);
        return Found.Count > before ? Arrival.New : Arrival.Known;
    }

    /// <summary>
    /// Gives the trial pair its left vectors and leaves it as it is. Returns whether it has further null vectors, which no
    /// search space would show, and only the refiner finds.
    /// </summary>
    private bool FindLeft()
    {
        using var scratch = Scratch.Open();
        EigenvalueSet values = trial.Values;
        Span<Complex> right = scratch.Copy<Complex>(values.Right(0)).Column(0), left = scratch.Vector<Complex>(right.Length);
        bool isMultiple = false;
        if (options.Precondition)
        {
            values.Point(0).CopyTo(estimate.Point);
            NullVectors.Factor(estimate);
            isMultiple = NullVectors.Improve(estimate, right, left, hasLeft: false);
        }
        for (int i = 0; i < 2 && !options.Precondition && values.KeepsLeft; i++)
            iterativeLeft.Compute(problem[i], trial[0].Lambda, trial[0].Mu, right[judge.System.Part(i)], left[judge.System.Part(i)]);
        values[0].HasLeft = values.KeepsLeft;
        if (values.KeepsLeft)
            left.CopyTo(values.Left(0));
        return isMultiple;
    }
}
