using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The curves of a symmetric banded or sparse equation, one at a time. By Sylvester's law the inertia of A − λB − μC
/// counts those below λ, and that steers Rayleigh quotient iteration to the one that is wanted.
/// </summary>
internal sealed class InertiaCurves : Eigencurves
{
    // Convergence is cubic, so an offset of this share, with a vector that has stopped turning, leaves only rounding
    // error.
    private const double LastOffset = 1e-9, LastTurn = 1e-6, Roundings = 8;

    // Every so many steps the bracket is halved, so that an iteration that creeps still ends.
    private const int StepsPerBisection = 8;

    // The first stride towards an open end: a share of the guess, and well beyond the noise.
    private const double FirstStride = 1e-3, NoisesInStride = 1e3;

    // A zero pivot becomes at least this, whose reciprocal does not overflow.
    private const double LeastPivot = 1e-290;

    // The size of a shake, beside the unit vector.
    private const double ShakeShare = 0.1;

    private const int MostSteps = 400;

    private readonly BandLdl? band;
    private readonly InertiaCounter? inertia;
    private readonly Factorization<double>? factors;
    private readonly NativeMatrix<double> vector;
    private SeededRandom random;

    public InertiaCurves(DefiniteEquation equation, Workspace workspace) : base(equation)
    {
        Equation m = equation.Matrices;
        if (IsNarrow(m.A) && IsNarrow(m.B) && IsNarrow(m.C))
            band = new(workspace, m.A, m.B, m.C);
        else
            (inertia, factors) = (new(workspace), new(workspace));
        vector = workspace.Matrix<double>();

        static bool IsNarrow(Matrix matrix) => matrix.Bandwidth.Lower <= BandLdl.WidestBand;
    }

    /// <summary>The unit eigenvector of the last <see cref="Curve"/>, from which the next one starts.</summary>
    public Span<double> Vector => vector.Span;

    /// <summary>Starts from the given leading entries or, without any, afresh.</summary>
    public void StartFrom(ReadOnlySpan<double> leading)
    {
        random = new(Order);
        vector.Resize(Order).Clear();
        leading.CopyTo(Vector);
        if (leading.IsEmpty)
            Shake();
    }

    public override int Below(double lambda)
    {
        Equation m = Equation.Matrices;
        int sign = Equation.Sign;
        return band?.Factor(sign, -sign * lambda, -sign * Mu, Math.Max(Scalar.Epsilon * Scalar.Epsilon * m.Size(lambda, Mu), LeastPivot))
            ?? inertia!.CountNegative([m.A, m.B, m.C], [sign, -sign * lambda, -sign * Mu]);
    }

    public override (double Lambda, double Slope) Curve(int rank, double guess)
    {
        using var scratch = Scratch.Open();
        if (Vector.IsEmpty)
            StartFrom([]);
        Span<double> image = scratch.Vector<double>(Order), next = scratch.Vector<double>(Order), x = Vector;
        Equation m = Equation.Matrices;
        (double low, double high, double shift, double stride) = (double.NegativeInfinity, double.PositiveInfinity, guess, 0);
        m.B.Multiply<double>(x, image);
        for (int step = 1; step <= MostSteps; step++)
        {
            int below = Below(shift);
            (low, high) = below <= rank ? (shift, high) : (low, shift);

            // The quotient less the shift comes from the same factors as the count, so even rounding cannot make them disagree.
            InverseStep(shift, image, next);
            double growth = Vectors.Normalize(next), pull = Vectors.Dot<double>(next, image), cosine = Math.Abs(Vectors.Dot<double>(next, x));
            if (growth is > 0 and < double.PositiveInfinity)
                next.CopyTo(x);
            m.B.Multiply<double>(x, image);
            double mass = Vectors.Dot<double>(x, image), offset = pull / growth / mass;
            double noise = Roundings * Scalar.Epsilon * m.Size(shift, Mu) / Math.Abs(mass);

            bool onAnEigenvalue = Math.Abs(offset) <= LastOffset * Math.Abs(shift) + noise && cosine > 1 - LastTurn;
            bool towardsIt = below - (offset < 0 ? 1 : 0) == rank;
            if ((onAnEigenvalue && towardsIt) || high - low <= 4 * Scalar.Epsilon * Math.Abs(shift))
                return Quotients(x, mass, next);

            shift += offset;
            if (towardsIt && shift >= low && shift <= high && step % StepsPerBisection != 0)
                continue;
            stride = Math.Max(4 * stride, double.MaxNumber(Math.Abs(offset), FirstStride * Math.Abs(guess) + NoisesInStride * noise));
            shift = double.IsFinite(high - low) ? (low + high) / 2 : double.IsFinite(low) ? low + stride : high - stride;
            Shake();
            m.B.Multiply<double>(x, image);
        }
        return (double.NaN, double.NaN);
    }

    private void InverseStep(double shift, ReadOnlySpan<double> right, Span<double> solution)
    {
        right.CopyTo(solution);
        if (band is not null)
        {
            band.Solve(solution);
            Vectors.Scale(Equation.Sign, solution);
            return;
        }
        Equation.Matrices.Factor(factors!, shift, Mu);
        factors!.Solve(solution);
    }

    private (double Lambda, double Slope) Quotients(ReadOnlySpan<double> x, double mass, Span<double> image)
    {
        Equation.Matrices.C.Multiply<double>(x, image);
        double weight = Vectors.Dot(x, image);
        Equation.Matrices.A.Multiply<double>(x, image);
        return ((Vectors.Dot(x, image) - Mu * weight) / mass, -weight / mass);
    }

    /// <summary>Gives the vector a part along every eigenvector, since it may have settled on a wrong one.</summary>
    private void Shake()
    {
        double size = ShakeShare / Math.Sqrt(Order);
        foreach (ref double entry in Vector)
            entry += size * random.Next();
        Vectors.Normalize(Vector);
    }
}
