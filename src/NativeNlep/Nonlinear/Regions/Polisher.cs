using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Checks pairs on the true T, and refines them by Newton's method where they need it or it is cheap. Values that lie close together
/// are refined as a block, and none may move half way to another, so that no two become one.
/// </summary>
/// <param name="run">The solve.</param>
/// <param name="function">T.</param>
/// <param name="scale">The size of the area that the values come from.</param>
/// <param name="poles">Points to keep away from.</param>
internal sealed class Polisher(NonlinearRun run, MatrixFunction function, double scale, Complex[] poles)
{
    private const int MostSteps = 8;
    private const double CheapWork = 3e8;

    // This takes microseconds, so it is done even after a cancellation, for the last digits of what is returned.
    private const double TrivialWork = 1e5;

    private bool isTrivial;

    /// <summary>The backward error above which a pair is refined however much that costs.</summary>
    public double Wanted { get; init; } = run.Options.Tolerance;

    /// <summary>The size below which values are told apart absolutely, and not relative to themselves.</summary>
    public double Smallest { get; init; } = 1e-6 * scale;

    /// <summary>Whether the pair is an eigenpair of T: its residual is small, and Newton's method would not move it far; or, beside a pole, no nearer number exists.</summary>
    public bool Accepts(Candidate pair) => pair.Residual <= Math.Max(run.Options.Tolerance, 1e-12)
        ? pair.Error <= 1e-3 * scale || pair.Residual <= 100 * Scalar.Epsilon
        : pair.Residual <= 1e-2 && function.CanApply && Check(pair).Error <= 4 * Scalar.Epsilon * pair.Value.Magnitude;

    public List<Candidate> Polish(List<Candidate> candidates)
    {
        bool cheap = function.FactorizationCost * candidates.Count <= CheapWork, always = run.Method == NonlinearMethod.Contour;
        isTrivial = function is SplitFunction && function.FactorizationCost * candidates.Count <= TrivialWork;
        var polished = new List<Candidate>();
        foreach (List<Candidate> cluster in Clusters(candidates))
        {
            List<Candidate> pairs = cluster.ConvertAll(Check);
            if ((isTrivial || !run.Monitor.IsCancelled) && (cheap || always || pairs.Exists(pair => pair.Residual > Wanted || pair.Error > 30 * run.Options.Tolerance * scale)))
            {
                IEnumerable<Complex> others = candidates.Where(other => !cluster.Contains(other)).Select(other => other.Value).Concat(poles);
                pairs = Refine(pairs, others.Select(other => cluster.Min(pair => (pair.Value - other).Magnitude) / 2).Append(scale / 8).Min());
            }
            polished.AddRange(pairs.Select(Tidy));
        }
        return polished.ConvertAll(pair => pair with { Error = Math.Max(pair.Error, polished.Max(other => Splitting(pair, other))) });
    }

    private static Complex Mean(List<Candidate> pairs) => pairs.Aggregate(Complex.Zero, (sum, pair) => sum + pair.Value) / pairs.Count;

    /// <summary>A distance over which T changes much at z.</summary>
    private double Size(Complex z) => poles.Aggregate(Math.Min(scale, z.Magnitude + Smallest), (size, pole) => Math.Min(size, (z - pole).Magnitude));

    private List<List<Candidate>> Clusters(List<Candidate> candidates)
    {
        var clusters = new List<List<Candidate>>();
        foreach (Candidate pair in candidates)
        {
            double reach = 1e-6 * Size(pair.Value) + 1e-14 * pair.Value.Magnitude;
            List<List<Candidate>> near = clusters.FindAll(cluster => cluster.Exists(other => (other.Value - pair.Value).Magnitude <= reach));
            clusters.RemoveAll(near.Contains);
            clusters.Add([.. near.SelectMany(cluster => cluster), pair]);
        }
        return clusters;
    }

    /// <summary>Measures the residual, and the step ‖Tx‖ / ‖T′x‖ that it asks for beyond what rounding explains.</summary>
    private Candidate Check(Candidate pair)
    {
        Vectors.Normalize<Complex>(pair.Vector);
        double residual = function.Residual(pair.Value, pair.Vector), excess = residual - 50 * Scalar.Epsilon;
        if (!function.CanApply || !(excess > 0))
            return pair with { Residual = residual, Error = 0 };
        using var scratch = Scratch.Open();
        Span<Complex> slope = scratch.Vector<Complex>(function.Order);
        function.Apply<Complex>(pair.Value, 1, pair.Vector.AsSpan(), slope);
        return pair with { Residual = residual, Error = double.MinNumber(excess * function.Norm(pair.Value) / Vectors.Norm<Complex>(slope), scale) };
    }

    private List<Candidate> Refine(List<Candidate> start, double trusted)
    {
        List<Candidate> best = start;
        double previous = double.MaxValue, spread = start.Max(pair => (pair.Value - Mean(start)).Magnitude);
        for (int step = 0; step < MostSteps && StepUnlessCancelled(best) is { } next; step++)
        {
            double moved = next.Max(pair => best.Min(old => (old.Value - pair.Value).Magnitude));
            bool better = next.Max(pair => pair.Residual) <= Math.Max(best.Max(pair => pair.Residual), 4 * Scalar.Epsilon);
            if (!better || next.Exists(pair => (pair.Value - Mean(start)).Magnitude > trusted + spread))
            {
                // A step that is refused still shows how uncertain the values are, unless they are defective and it is wild.
                double error = start.Count > 1 ? Math.Min(moved, spread) : moved;
                return best.ConvertAll(pair => pair with { Error = Math.Min(error, Math.Max(pair.Error, 1e-3 * scale)) });
            }
            bool settled = moved <= 1e-8 * Math.Min(Size(next[0].Value), trusted) && next.TrueForAll(pair => pair.Residual <= 10 * Scalar.Epsilon);
            best = next.ConvertAll(pair => pair with { Error = settled ? 1e-3 * moved : moved });
            if (settled || moved > previous / 4)
                break;
            previous = moved;
        }
        return best;
    }

    private List<Candidate>? StepUnlessCancelled(List<Candidate> pairs)
    {
        try
        {
            return NewtonStep(pairs, run.SharedInverse(function));
        }
        catch (Interrupted)
        {
            using var uncancelled = new Workspace(nameof(Polisher));
            return isTrivial ? NewtonStep(pairs, function.NewInverse(uncancelled, run.Monitor)) : null;
        }
    }

    /// <summary>
    /// Block inverse iteration: the eigenvalues θ of Xᴴ T(σ)⁻¹ T′(σ) X give λ = σ − 1/θ. Where T can only be inverted,
    /// the ratio of Xᴴ T⁻¹ X at two shifts takes its place. Null if the step breaks down.
    /// </summary>
    private List<Candidate>? NewtonStep(List<Candidate> pairs, ShiftedInverse inverse)
    {
        using var scratch = Scratch.Open();
        int n = function.Order, k = pairs.Count;
        if (k > n)
            return null;
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(n, k), u = scratch.Matrix<Complex>(n, k), small = scratch.Matrix<Complex>(k, k), y = scratch.Matrix<Complex>(k, k);
        for (int j = 0; j < k; j++)
            pairs[j].Vector.CopyTo(x.Column(j));
        GramSchmidt.Extend(x, 0, small, ref run.Random);

        // At a multiple eigenvalue itself, rounding would favour one of its vectors.
        Complex shift = Mean(pairs) + (k > 1 || !function.CanApply ? 1e-10 * Size(pairs[0].Value) + 1e-15 * pairs[0].Value.Magnitude : 0);
        if (Math.Abs(shift.Imaginary) <= 1e-12 * Size(shift) && function.IsRealAt(shift.Real))
            shift = shift.Real;
        double offset = 1e-6 * Size(shift);
        if (function.CanApply)
        {
            function.Apply<Complex>(shift, 1, x, u);
        }
        else
        {
            inverse.Factor(shift + offset);
            inverse.ApplyBlock(x, u);
            Dense.Multiply<Complex>(Op.Adjoint, Op.None, x, u, y);
            Span<int> pivots = scratch.Vector<int>(k);
            if (!double.IsFinite(Dense.Largest<Complex>(y)) || !Lapack.Getrf(y, pivots).Succeeded)
                return null;
            Dense.SetIdentity(small);
            Lapack.Getrs<Complex>(Op.None, y, pivots, small);
            Dense.Multiply<Complex>(x, small, u);
        }
        inverse.Factor(shift);
        if (!inverse.TrySolve(u))
            return null;
        Dense.Multiply<Complex>(Op.Adjoint, Op.None, x, u, small);
        if (!double.IsFinite(Dense.Largest<Complex>(small)))
            return null;
        Span<Complex> theta = scratch.Vector<Complex>(k);
        Lapack.Geev(small, theta, default, y);
        Dense.Multiply<Complex>(u, y, x);

        var next = new List<Candidate>(k);
        for (int j = 0; j < k; j++)
            next.Add(new(shift - (function.CanApply ? 1 / theta[j] : offset / (theta[j] - 1)), x.Column(j).ToArray()));
        return next.TrueForAll(pair => (pair.Value - shift).Magnitude <= scale) ? next.ConvertAll(Check) : null;
    }

    /// <summary>The distance between two values if they are one defective eigenvalue that rounding has split, so that the point between them does as well; else 0.</summary>
    private double Splitting(Candidate pair, Candidate other)
    {
        double distance = (pair.Value - other.Value).Magnitude;
        return distance > 0 && distance <= 1e-4 * scale && function.CanApply
            && SplitValue.ResidualBetween(function, pair.Value, pair.Vector, other.Value, other.Vector) <= 8 * Math.Max(Math.Max(pair.Residual, other.Residual), Scalar.Epsilon) ? distance : 0;
    }

    /// <summary>Drops an imaginary part that is only rounding. A value near 0 becomes 0 only if nothing else has a small residual, as when all of T vanishes there.</summary>
    private Candidate Tidy(Candidate pair)
    {
        Complex z = pair.Value;
        if (!function.CanApply)
            return pair;
        if (pair.Residual > 1e-12 && z.Magnitude <= 1e-7 * scale && function.Residual(0, pair.Vector) is var atZero and <= 10 * Scalar.Epsilon)
            return pair with { Value = 0, Residual = atZero, Error = 0 };
        bool isNoise = z.Imaginary != 0 && Math.Abs(z.Imaginary) <= Math.Max(10 * pair.Error, 1e-13 * Math.Min(scale, 1e3 * z.Magnitude));
        return isNoise && function.Residual(z.Real, pair.Vector) is var residual && residual <= Math.Max(1.5 * pair.Residual, 2 * Scalar.Epsilon)
            ? pair with { Value = z.Real, Residual = residual }
            : pair;
    }
}
