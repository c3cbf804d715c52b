using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Hands a user's guess to the judge, whose refiner takes two-sided Newton steps.</summary>
internal static class UserGuess
{
    public const string Method = "newton";

    // Steps of inverse iteration on T + (z − guess) T′, which lead to the vector of its nearest eigenvalue.
    private const int StartingSolves = 6;

    /// <summary>Refuses a guess that is not finite, and a vector that is neither empty nor fit to start from.</summary>
    public static void Require(Complex guess, ReadOnlySpan<Complex> vector, int order)
    {
        if (!Complex.IsFinite(guess))
            throw new ArgumentException($"The guess is {guess.Text()}, but must be finite.", nameof(guess));
        if (vector.IsEmpty)
            return;
        if (vector.Length != order)
            throw new ArgumentException($"The vector has {vector.Length} entries, but the problem has order {order}.", nameof(vector));
        if (!(Vectors.Largest(vector) is > 0 and < double.PositiveInfinity))
            throw new ArgumentException("The vector must be finite and not zero.", nameof(vector));
    }

    /// <summary>Leaves in an empty list the eigenvalue that the guess leads to, or nothing.</summary>
    public static StopReason Refine(Judge judge, EigenvalueSet set, Complex guess, ReadOnlySpan<Complex> vector,
        ConvergenceMonitor monitor)
    {
        if (!(judge.System.Clearance([guess]) > 0))
            throw new ArgumentException($"T(z) has a singularity at the guess {guess.Text()}, or overflows there.", nameof(guess));
        Span<Complex> x = set.Right(set.Add(guess, vector));
        try
        {
            if (vector.IsEmpty)
                FindVector(judge.System, guess, x, monitor.Options.Seed);
        }
        catch (Interrupted)
        {
            set.Resize(0);
            return StopReason.Cancelled;
        }
        StopReason status = judge.RefineGuess(set, monitor);
        Request.Nearest(1, guess).Select(judge, set);
        return status;
    }

    private static void FindVector(EigenSystem system, Complex guess, Span<Complex> x, int seed)
    {
        using var scratch = Scratch.Open();
        Span<Complex> next = scratch.Vector<Complex>(x.Length);
        IEquationFactors factors = system.Factors(0, thread: 0);
        factors.Factor([guess]);
        NullVectors.FillRandom<Complex>(x, seed);
        for (int step = 0; step < StartingSolves; step++)
        {
            NullVectors.Slope<Complex>(system[0], Op.None, [guess], x, next);
            factors.Solve<Complex>(next, Op.None);
            if (Vectors.Normalize(next) is > 0 and < double.PositiveInfinity)
                next.CopyTo(x);
        }
    }
}
