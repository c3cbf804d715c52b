using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Runs an iteration for one eigenpair at a time, with damped steps, and accepts a pair on the true T.</summary>
internal sealed class SingleNewtonSearch(SearchContext context, NewtonIteration iteration) : NewtonSearch(context)
{
    // Steps that are no shorter than the shortest so far.
    private const int MostIdleSteps = 12;

    protected override List<Eigenpair> Converge(List<Guess> starts, Func<Complex, bool> strays)
    {
        if ((starts[0].Vector ?? VectorAt(starts[0].Value)) is not { } start)
            return [];
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Context.Function.Order);
        iteration.Begin(Deflated, Tidy(starts[0].Value, 1e-3 * Deflated.Length), start);
        var test = new StoppingTest(Context, Deflated.Length);
        double previous = 0, shortest = double.MaxValue, lastResidual = 1;
        (Guess? Iterate, double Residual, int Step) bestCopy = (null, double.MaxValue, 0);
        for (int steps = 1, idle = 0; IsUsable(Context.Function, iteration.Value); steps++)
        {
            Complex from = iteration.Value;
            iteration.Step();
            bool mustEnd = EndStep(steps);
            Complex step = iteration.Value - from;

            // A start may be exact already, and T singular or stationary there.
            if (!Complex.IsFinite(step) || !double.IsFinite(Vectors.Largest<Complex>(iteration.Vector)))
                return steps == 1 && Math.Max(Deflated.Recover(from, start, x), Deflated.Residual(from, start)) <= Scalar.Epsilon ? Accept(Deflated.OriginalPair(from, start), start, 0) : [];
            double length = step.Magnitude, rate = steps == 1 ? 0.5 : double.MinNumber(length / previous, 0.9), share = Damping(from, step);
            Complex z = iteration.Value = Tidy(from + share * step, share * length);
            if (!IsUsable(Context.Function, z) || strays(z))
                return [];

            // At a defective eigenvalue, or a further copy of one, a step from a backward error of rounding size would only lead away.
            double residual = Deflated.Recover(z, iteration.Vector, x), size = Math.Max(z.Magnitude, Deflated.Length);
            bool isCopy = Deflated.Beside(z) != z, atLimit = (isCopy || iteration.HasJumped) && residual <= StoppingTest.Rounding && length <= 1e-3 * size;
            double error = atLimit ? 0 : length * Math.Min(1, rate / (1 - rate));

            // The error of a deflated pair passes to its close neighbours, so a pair that still improves goes below the tolerance.
            bool isNew = !isCopy || IsNewCopy(z), improves = !mustEnd && residual > 1e-3 * Context.Options.Tolerance && residual > StoppingTest.Rounding && residual < lastResidual / 2;
            Context.Monitor.Residual = lastResidual = residual;
            if (test.IsMet(z, residual, error) && isNew && !improves && (z.Magnitude < 1e4 * Deflated.Length || length < 1e-6 * size))
                return Accept(Deflated.OriginalPair(z, iteration.Vector), iteration.Vector, length);

            // Solves beside a defective value have few digits, and the iterates for its copy get worse again. The best is kept if T is singular there.
            if (isCopy && isNew && Deflated.Residual(z, iteration.Vector) is var deflated && deflated < 0.9 * bestCopy.Residual)
                bestCopy = (new(z, iteration.Vector.ToArray()), deflated, steps);
            if (bestCopy.Iterate is { } copy && steps == bestCopy.Step + 3 && NullVector(copy.Value) is { Residual: <= 10 * StoppingTest.Rounding } pair)
                return Accept(pair, copy.Vector, 0);
            (idle, shortest, previous) = length < 0.95 * shortest ? (0, length, length) : (idle + 1, shortest, length);

            // The value may have settled while rounding keeps the vector from following it.
            if (idle == 5 && !isCopy && length < 1e-6 * size && NullVector(z) is { Residual: <= StoppingTest.Rounding } settled && Lift(z, settled.Vector.Span) is { } lifted)
                return Accept(settled, lifted.Vector, 0);
            if (mustEnd || idle > MostIdleSteps + (share < 1 ? 10 : 0))
            {
                GiveUp(Context.Function.Pair(z, x), length);
                break;
            }

            // Real iterates cannot reach a complex eigenvalue.
            if (idle == 3 && z.Imaginary == 0 && residual > 100 * StoppingTest.Rounding)
                iteration.Value += new Complex(0, Math.Min(shortest, size) / 2);
        }
        return [];
    }

    /// <summary>Beside a deflated value any vector leads back to an eigenvector of T, so the deflated function must be singular too.</summary>
    private bool IsNewCopy(Complex z)
    {
        using var scratch = Scratch.Open();
        Span<Complex> slope = scratch.Vector<Complex>(Deflated.Order);
        Deflated.Apply<Complex>(z, 1, iteration.Vector, slope);
        return Deflated.Residual(z, iteration.Vector) <= Math.Max(1e-4 * Deflated.Length * Vectors.Norm<Complex>(slope) / Deflated.Norm(z), 1e-13);
    }

    private List<Eigenpair> Accept(Eigenpair pair, ReadOnlySpan<Complex> vector, double lastStep)
    {
        Complex z = pair.Value;
        Deflated.Add(z, vector);

        // Forming T(z) rounds away the small terms of a stiff problem. The functional takes each term apart, and keeps them.
        if (Context.Function.IsSymmetric && RayleighFunctional.OfSymmetric(Context.Function, pair.Vector.Span, z) is { } root && (root - z).Magnitude <= 4 * lastStep)
            pair = Better(pair, root);
        return [Math.Abs(pair.Value.Imaginary) is > 0 and var part && part <= 1e-12 * Math.Max(z.Magnitude, Deflated.Length) ? Better(pair, pair.Value.Real) : pair];
    }

    private Eigenpair Better(Eigenpair pair, Complex value) =>
        Context.Function.Pair(value, pair.Vector.Span) is var other && other.Residual <= Math.Max(2 * pair.Residual, 4 * Scalar.Epsilon) ? other : pair;
}
