using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>Runs the Jacobi-Davidson iteration in real arithmetic for as long as it can, and remembers the values that it could not settle.</summary>
internal sealed class JacobiDavidsonSearch(EquationPair problem, int count, JacobiDavidsonOptions options, ConvergedPairs converged, Workspace workspace,
    ConvergenceMonitor monitor)
{
    // An unsettled Ritz value has four digits, or two if it is defective.
    private const double RitzError = 1e-2;

    private readonly List<(Complex Lambda, Complex Mu)> unsettled = [];
    private JacobiDavidsonIteration<double>? real;
    private JacobiDavidsonIteration<Complex>? complex;
    private SeededRandom random = new(options.Seed);
    private bool isReal;

    private JacobiDavidsonIteration<double> RealIteration => real ??= new(problem, count, options, converged, workspace, monitor);

    private JacobiDavidsonIteration<Complex> ComplexIteration => complex ??= new(problem, count, options, converged, workspace, monitor);

    public void Start(in TwoParameterTarget target, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        Reset(target, Vectors.IsReal(x) && Vectors.IsReal(y));
        Add(0, x, precondition: false);
        Add(1, y, precondition: false);
    }

    /// <summary>Starts from a random vector in each space, smoothed by the preconditioner, or else from the whole of two small spaces.</summary>
    public void StartAtRandom(in TwoParameterTarget target, bool whole = false)
    {
        using var scratch = Scratch.Open();
        Reset(target, realVectors: true);
        for (int i = 0; i < 2; i++)
        {
            Span<Complex> vector = scratch.Vector<Complex>(problem[i].Order);
            for (int j = 0; j < (whole ? vector.Length : 1); j++)
            {
                random.Fill<Complex>(vector);
                Add(i, vector, precondition: !whole);
            }
        }
    }

    public SearchOutcome FindNext(int limit, bool predicted = false)
    {
        int iterations = 0;
        SearchOutcome outcome = isReal ? RealIteration.FindNext(ref iterations, limit, predicted) : ComplexIteration.FindNext(ref iterations, limit, predicted);
        if (outcome == SearchOutcome.NeedsComplex)
        {
            RealIteration.CopyTo(ComplexIteration);
            isReal = false;
            outcome = ComplexIteration.FindNext(ref iterations, limit, predicted);
        }
        if (outcome != SearchOutcome.Found && (isReal ? RealIteration.Unsettled : ComplexIteration.Unsettled) is { } value)
            unsettled.Add(value);
        return outcome;
    }

    /// <summary>Whether a search came close to an eigenvalue that belongs in the result, and that was never found.</summary>
    public bool LeftOneOut(in TwoParameterTarget target)
    {
        double cutoff = converged.Cutoff(target);
        foreach ((Complex lambda, Complex mu) in unsettled)
        {
            bool missing = target.Rank(lambda, mu) < cutoff;
            for (int i = 0; i < converged.Found.Count && missing; i++)
                missing = (converged.Found[i].Mu - mu).Magnitude > converged.Scale.Radius(mu, RitzError);
            if (missing)
                return true;
        }
        return false;
    }

    private void Reset(in TwoParameterTarget target, bool realVectors)
    {
        isReal = !problem.IsComplex && target.IsReal && realVectors;
        if (isReal)
            RealIteration.Reset(target);
        else
            ComplexIteration.Reset(target);
    }

    private void Add(int equation, ReadOnlySpan<Complex> vector, bool precondition)
    {
        if (isReal)
            RealIteration.Add(equation, vector, precondition);
        else
            ComplexIteration.Add(equation, vector, precondition);
    }
}
