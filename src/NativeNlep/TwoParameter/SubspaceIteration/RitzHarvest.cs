using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Turns the Ritz pairs that have come near enough into polished eigenpairs, and deflates them. Both before and after the polish a pair is judged by
/// x − (λ − σ) T x − (μ − τ) G x, since beside a large ‖A‖ a small backward error says little.
/// </summary>
internal sealed class RitzHarvest<T>(Workspace workspace, EquationPair problem, ShiftedEquations<T> shifted, FactorSpace<T>[] spaces,
    HotellingDeflation<T> deflation, ConvergenceMonitor monitor) where T : unmanaged, INumberBase<T>
{
    /// <summary>From a residual below this, the tensor Rayleigh quotient iteration is expected to converge.</summary>
    public const double Ripe = 1e-3;

    // A pair with a residual below this is on its way to an eigenpair.
    private const double Recognisable = 1e-2;

    private readonly EigenpairSet batch = new(workspace);
    private readonly NativeMatrix<int> origins = workspace.Matrix<int>();
    private readonly EigenpairFinisher finisher = new(workspace);
    private double threshold = Ripe;

    /// <summary>Whether the last call met an eigenvalue that cannot be deflated.</summary>
    public bool MetDegenerate { get; private set; }

    /// <summary>Adds to <paramref name="found"/> what it can of the wanted eigenpairs, and returns whether there was any.</summary>
    public bool Gather(LowRankIterates<T> iterates, in Goal goal, in RitzScale scale, EigenpairSet found)
    {
        batch.Reset(problem, 0);
        origins.Resize(0);
        Span<RitzValue> ritz = iterates.Ritz;
        for (int i = 0; i < ritz.Length && !monitor.IsCancelled; i++)
        {
            int first = batch.Count, places = goal.Places(ritz[i].Distance, found) - first;
            if (places > 0 && ritz[i].Residual <= threshold && ritz[i].Distance < goal.Infinity && !iterates.IsMirror(ritz[i]))
                Propose(iterates, ritz[i], threshold, places);
            origins.Resize(batch.Count, keep: true)[first..].Fill(i);
        }
        MetDegenerate = false;
        if (batch.Count == 0)
            return false;

        // Whichever eigenvalue the polish reaches is welcome, as duplicates are caught.
        finisher.Polish(problem, batch, scale with { Resolution = Math.Max(scale.Resolution, 0.1 * goal.Reach) }, monitor);
        int before = found.Count;
        for (int k = 0; k < batch.Count && !monitor.IsCancelled; k++)
        {
            int first = found.Count;
            int added = batch[k].Accepted && IsAccurate(k) ? DistinctEigenpairs.Add(problem, found, batch, k, scale, mirror: !Scalar.IsComplex<T>()) : 0;
            if (added > 0 && !deflation.TryAdd(problem, found, first, pair: added == 2, monitor))
            {
                found.Resize(first);
                MetDegenerate = true;
            }
            if (found.Count == first)
                continue;
            int origin = origins.Span[k];
            ritz[origin] = ritz[origin] with { Spent = true };
            if (origin + 1 < ritz.Length && iterates.IsMirror(ritz[origin + 1]))
                ritz[origin + 1] = ritz[origin + 1] with { Spent = true };
        }

        // A polish costs factorizations, so after a failure the next waits for better pairs.
        threshold = found.Count > before ? Ripe : Math.Max(threshold / 10, 1e-7);
        return found.Count > before;
    }

    /// <summary>Whether a Ritz pair stands for an eigenvalue of the problem itself, and not of its projection alone.</summary>
    public bool IsGenuine(LowRankIterates<T> iterates, in RitzValue value)
    {
        batch.Reset(problem, 0);
        Propose(iterates, value, Recognisable, most: 1);
        return batch.Count > 0;
    }

    /// <summary>Adds to the batch those terms of a Ritz vector whose residuals in the equations themselves are within a limit.</summary>
    private void Propose(LowRankIterates<T> iterates, in RitzValue value, double limit, int most)
    {
        using var scratch = Scratch.Open();
        int m1 = spaces[0].Size, m2 = spaces[1].Size, end = batch.Count + most;
        Span<Complex> core = scratch.Vector<Complex>(m1 * m2);
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(m1, m2), y = scratch.Matrix<Complex>(m2, m2);
        iterates.Vector(value, core);
        int terms = MixedTensor.Split(new(core, m2, m1), Math.Max(10 * value.Residual, 1e-8), spaces[1], 1 / value.Theta, x, y);
        for (int term = 0; term < terms && batch.Count < end; term++)
        {
            int k = batch.Add();
            spaces[0].Lift(x.Column(term), batch.X(k));
            spaces[1].Lift(y.Column(term), batch.Y(k));
            batch[k].RitzValue = batch[k].Mu = Scalar.ToComplex(shifted.Tau) + 1 / value.Theta;
            bool proposed = false;
            for (int other = 0; other < k; other++)
                proposed |= batch.Alignment(k, batch, other) > 1 - 1e-6;
            if (proposed || !(Residuals(k, fitLambda: true) is var (first, second) && Math.Max(first, second) <= limit))
                batch.Resize(k);
        }
    }

    private bool IsAccurate(int k)
    {
        (double first, double second) = Residuals(k, fitLambda: false);
        double tolerance = Math.Max(monitor.Options.Tolerance, 1e-10);
        return first <= tolerance + spaces[0].Noise(batch[k].Lambda, batch[k].Mu) && second <= tolerance + spaces[1].Noise(batch[k].Lambda, batch[k].Mu);
    }

    /// <summary>The shift-inverted residual of each equation, relative to its terms, for a candidate's own λ or the one that fits best.</summary>
    private (double First, double Second) Residuals(int k, bool fitLambda)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> first = scratch.Matrix<Complex>(problem.First.Order, 2), second = scratch.Matrix<Complex>(problem.Second.Order, 2);
        double size1 = Sides(0, batch.X(k), batch[k].Mu, first), size2 = Sides(1, batch.Y(k), batch[k].Mu, second);
        if (fitLambda)
        {
            LambdaFit fit = default;
            fit.Add(first.Column(0), first.Column(1));
            fit.Add(second.Column(0), second.Column(1));
            batch[k].Lambda = Scalar.ToComplex(shifted.Sigma) + fit.Value;
        }
        Complex lambda = batch[k].Lambda - Scalar.ToComplex(shifted.Sigma);
        return (Mismatch(first, size1), Mismatch(second, size2));

        double Mismatch(MatrixSpan<Complex> sides, double size)
        {
            Vectors.Add(-lambda, sides.Column(0), sides.Column(1));
            return Vectors.Norm<Complex>(sides.Column(1)) / (size + lambda.Magnitude * Vectors.Norm<Complex>(sides.Column(0)));
        }
    }

    /// <summary>Writes T x and x − (μ − τ) G x, and returns the size of the terms of the latter.</summary>
    private double Sides(int equation, ReadOnlySpan<Complex> x, Complex mu, MatrixSpan<Complex> sides)
    {
        spaces[equation].Images(x, sides);
        Vectors.Scale(Scalar.ToComplex(shifted.Tau) - mu, sides.Column(1));
        double size = 1 + Vectors.Norm<Complex>(sides.Column(1));
        Vectors.Add(Complex.One, x, sides.Column(1));
        return size;
    }
}
