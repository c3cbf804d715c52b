using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Newton's method for an invariant pair, 𝕋(X, S) = Σ Aᵢ X fᵢ(S) = 0 (Kressner, "A block Newton method for nonlinear eigenvalue problems").
/// Between steps S is triangular and the pair is normalized. Its leading columns may be locked: they have converged, and get no correction.
/// </summary>
internal sealed class BlockNewton(SearchContext context)
{
    private const int StartUpSteps = 3;

    // Armijo's rule asks for this share of the decrease that the slope promises.
    private const double Decrease = 1e-4;

    // The shortest step is taken without a decrease, unless the residual grows wildly. Then it is halved on, to the
    // last.
    private const double ShortestStep = 0.125, WildGrowth = 1e3, LastStep = 1e-4;

    private readonly SplitFunction function = context.RequireSplit();
    private readonly NativeMatrix<Complex> x = context.Workspace.Matrix<Complex>(), s = context.Workspace.Matrix<Complex>(), residual = context.Workspace.Matrix<Complex>();
    private readonly PairNormalization normalization = new();
    private readonly List<Complex> before = [];
    private PairCorrection? correction;
    private double[] sizes = [];
    private double length, residualNorm;
    private int locked;

    public MatrixSpan<Complex> X => x.View;

    public MatrixSpan<Complex> S => s.View;

    public int Size => s.Rows;

    /// <summary>The share of the last correction that was taken.</summary>
    public double StepLength { get; private set; }

    private IEnumerable<int> Open => Enumerable.Range(locked, Size - locked);

    /// <summary>Starts from a pair with a triangular S. Without vectors, they come from inverse iteration: 𝕋(Y, S) = X. Returns false if there is no such pair.</summary>
    public bool Begin(ReadOnlyMatrixSpan<Complex> startX, ReadOnlyMatrixSpan<Complex> startS, int lockedColumns, double scale, bool hasVectors)
    {
        x.Assign(startX);
        s.Assign(startS);
        locked = lockedColumns;
        length = scale;
        residualNorm = double.NaN;
        correction ??= new(context, function, normalization);
        before.Clear();
        if (!hasVectors)
            context.Random.Fill(X[.., locked..]);
        for (int step = 0; step < (hasVectors ? 1 : StartUpSteps); step++)
        {
            if (!hasVectors && !correction.SolveInPlace(X[.., locked..], S[locked.., locked..], length))
                return false;
            normalization.Choose(X, S, length);
            if (!normalization.Apply(X, S))
                return false;
        }
        return double.IsFinite(residualNorm = Evaluate(X, S));
    }

    /// <summary>Takes the longest of the steps 1, ½, ¼ and ⅛ that lowers ‖𝕋‖ (Armijo's rule), or else the shortest. Returns false if it breaks down.</summary>
    public bool Step()
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> dx = scratch.Matrix<Complex>(X.Rows, Size), ds = scratch.Matrix<Complex>(Size, Size);
        MatrixSpan<Complex> nextX = scratch.Matrix<Complex>(X.Rows, Size), nextS = scratch.Matrix<Complex>(Size, Size);
        double start = residualNorm, noise = StoppingTest.Stagnation * Vectors.Norm<double>(sizes.AsSpan(locked));
        residualNorm = double.NaN;
        if (!correction!.Solve(X, S, residual.View, locked, length, dx, ds))
            return false;
        before.Clear();
        for (int j = locked; j < Size; j++)
            before.Add(S[j, j]);
        for (StepLength = 1; StepLength > LastStep; StepLength /= 2)
        {
            X.CopyTo(nextX);
            S.CopyTo(nextS);
            Dense.Add<Complex>(-StepLength, dx, nextX);
            Dense.Add<Complex>(-StepLength, ds, nextS);
            double norm = normalization.Apply(nextX, nextS) && Triangularize(nextX, nextS, default) ? Evaluate(nextX, nextS) : double.NaN;
            bool decreases = norm <= Math.Max((1 - Decrease * StepLength) * start, noise);
            if (!decreases && !(StepLength <= ShortestStep && norm <= WildGrowth * start))
                continue;
            x.Assign(nextX);
            s.Assign(nextS);
            int index = normalization.Index;
            normalization.Choose(X, S, length);
            return double.IsFinite(residualNorm = index + normalization.Index == 2 ? norm : normalization.Apply(X, S) ? Evaluate(X, S) : double.NaN);
        }
        return false;
    }

    /// <summary>The largest residual of a column, relative to the size of its terms.</summary>
    public double BackwardError()
    {
        double largest = 0;
        for (int j = locked; j < Size; j++)
            largest = Math.Max(largest, BackwardError(j));
        return largest;
    }

    /// <summary>The eigenvalue that the last correction would move most for its size, and how far.</summary>
    public (Complex Value, double Error) LeastCertain()
    {
        int worst = Open.MaxBy(j => Moved(j) / SizeOf(j));
        return (S[worst, worst], Moved(worst));
    }

    public bool HasValueAtPole() => Open.Any(IsAtPole);

    /// <summary>X y, where y is the eigenvector of S for one of its diagonal entries.</summary>
    public Complex[] Eigenvector(Complex value)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> y = scratch.Matrix<Complex>(Size, Size);
        Lapack.Trevc(Side.Right, scratch.Copy<Complex>(S), y);
        var vector = new Complex[X.Rows];
        Blas.Gemv<Complex>(Op.None, 1, X, y.Column(Enumerable.Range(0, Size).Last(j => S[j, j] == value)), 0, vector);
        return vector;
    }

    /// <summary>Cuts the pair down to the eigenvalues that have converged, and returns whether any besides the locked ones have.</summary>
    public bool KeepConverged()
    {
        if (before.Count == 0 || !double.IsFinite(residualNorm))
            return false;
        bool[] still = [.. Open.Select(j => Moved(j) <= context.Options.Tolerance * SizeOf(j) && !IsAtPole(j))];
        int kept = locked, candidates = locked + still.Count(value => value);
        if (candidates == locked || !Triangularize(X, S, still) || !double.IsFinite(Evaluate(X, S)))
            return false;
        while (kept < candidates && BackwardError(kept) <= Math.Max(context.Options.Tolerance, StoppingTest.Rounding))
            kept++;
        using var scratch = Scratch.Open();
        x.Reshape(X.Rows, kept, keep: true);
        s.Assign(scratch.Copy<Complex>(S[..kept, ..kept]));
        return kept > locked;
    }

    private double BackwardError(int column) => Vectors.Norm<Complex>(residual.View.Column(column)) is var norm && norm == 0 ? 0 : norm / sizes[column];

    private double SizeOf(int column) => Shares.SizeOf(S[column, column], length);

    private bool IsAtPole(int column) => StoppingTest.IsAtPole(function, S[column, column], SizeOf(column));

    private double Moved(int column)
    {
        Complex value = S[column, column];
        return before.Min(old => (old - value).Magnitude) / StepLength;
    }

    /// <summary>Brings the columns that are not locked to Schur form, or moves some of them to the front of it.</summary>
    private bool Triangularize(MatrixSpan<Complex> vectors, MatrixSpan<Complex> t, ReadOnlySpan<bool> front)
    {
        using var scratch = Scratch.Open();
        int width = Size - locked;
        MatrixSpan<Complex> q = scratch.Matrix<Complex>(width, width);
        Span<Complex> values = scratch.Vector<Complex>(width);
        Dense.SetIdentity(q);
        if (front.IsEmpty)
            Lapack.Gees(t[locked.., locked..], values, q);
        else
            Lapack.Trsen(front, t[locked.., locked..], q, values);
        Dense.Rotate<Complex>(vectors[.., locked..], q);
        if (locked > 0)
            Dense.Rotate<Complex>(t[..locked, locked..], q);
        for (int j = 0; j < width; j++)
        {
            if (!NewtonSearch.IsUsable(function, values[j]))
                return false;
        }
        return true;
    }

    /// <summary>Writes 𝕋 and the sizes of its columns before they cancel, and returns the Frobenius norm of those that are not locked.</summary>
    private double Evaluate(ReadOnlyMatrixSpan<Complex> vectors, ReadOnlyMatrixSpan<Complex> t)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> sum = residual.Reshape(X.Rows, Size), f = scratch.Matrix<Complex>(Size, Size), product = scratch.Matrix<Complex>(X.Rows, Size - locked);
        Span<double> norms = scratch.Vector<double>(Size);
        sum.Clear();
        sizes = new double[Size];
        for (int j = 0; j < Size; j++)
        {
            norms[j] = Vectors.Norm(vectors.Column(j));
            sizes[j] = Vectors.Largest<double>(norms[..(j + 1)]) * function.Norm(t[j, j]);
        }
        for (int i = 0; i < function.Functions.Length; i++)
        {
            function.Functions[i].AtTriangle(t, f);
            if (!double.IsFinite(Dense.Largest<Complex>(f)))
                return double.NaN;
            Dense.Multiply<Complex>(vectors, f[.., locked..], product);
            function.Matrices[i].Multiply<Complex>(Op.None, 1, product, 1, sum[.., locked..]);
            for (int j = locked; j < Size; j++)
            {
                for (int m = 0; m < j; m++)
                    sizes[j] += function.Norms[i] * norms[m] * f[m, j].Magnitude;
            }
        }
        return Vectors.Norm<Complex>(residual.Span);
    }
}
