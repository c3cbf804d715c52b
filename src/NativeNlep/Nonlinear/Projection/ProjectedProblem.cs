using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The small problem P(z) y = Wᴴ T(z) V y = 0 of a search space V and a test space W.</summary>
internal abstract class ProjectedProblem(SearchContext context)
{
    /// <summary>Noise is taken to leave a value three digits, since its estimate fails where P′y vanishes.</summary>
    public const double MostNoise = 1e-3;

    /// <summary>So many rounding errors allow for those of the projection.</summary>
    public const double Roundings = 100;

    // In a matrix of norm 1, a smaller pivot gives way to this, so that inverse iteration does not overflow.
    private const double LeastPivot = 1e-40;

    public SearchContext Context => context;

    /// <summary>The region in which a count has shown eigenvalues that are being sought, if it has.</summary>
    public Region? Shortage { get; set; }

    /// <summary>A size for z near the target, which stands in for that of a value near 0.</summary>
    public double Unit { get; set; }

    /// <summary>The columns of V, and of W.</summary>
    public int Size { get; protected set; }

    /// <summary>The pairs that have converged. A restart keeps them, and a selector passes them over.</summary>
    public List<RitzPair> Locked { get; } = [];

    /// <summary>Writes P(z), or a derivative of it. A real destination gets the real part.</summary>
    public abstract void Evaluate<TEntry>(Complex z, int derivative, MatrixSpan<TEntry> p) where TEntry : unmanaged, INumberBase<TEntry>;

    /// <summary>P as a problem in its own right, valid until the spaces change.</summary>
    public abstract MatrixFunction AsFunction();

    /// <summary>The coordinates in W of the left Ritz vector, by inverse iteration.</summary>
    public Complex[] Left(RitzPair pair)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> p = scratch.Matrix<Complex>(Size, Size), slope = scratch.Matrix<Complex>(Size, Size);
        Span<Complex> y = scratch.Vector<Complex>(Size);
        Span<int> pivots = scratch.Vector<int>(Size);
        var left = new Complex[Size];
        pair.CopyTo(y);
        if (Factor(pair.Value, p, slope, pivots))
            Lapack.Getrs<Complex>(Op.Adjoint, p, pivots, y);
        Vectors.Normalize(y);
        y.CopyTo(left);
        return left;
    }

    /// <summary>‖P′y‖, or |yᴴP′y| or |yᵀP′y| where y or its conjugate is the left vector too.</summary>
    public double Slope(RitzPair pair, Op left = Op.None)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> slope = scratch.Matrix<Complex>(Size, Size);
        Span<Complex> y = scratch.Vector<Complex>(Size), image = scratch.Vector<Complex>(Size);
        pair.CopyTo(y);
        Evaluate(pair.Value, 1, slope);
        Dense.Multiply<Complex>(slope, y, image);
        if (left == Op.Transpose)
            Vectors.Conjugate(y);
        return left == Op.None ? Vectors.Norm<Complex>(image) : Vectors.Dot<Complex>(y, image).Magnitude;
    }

    /// <summary>How far so many rounding errors in T may move a Ritz value.</summary>
    public double Noise(RitzPair pair, double roundings) => double.MinNumber(
        roundings * Scalar.Epsilon * context.Function.Norm(pair.Value) / Slope(pair),
        MostNoise * (Unit + pair.Value.Magnitude));

    /// <summary>Writes the LU factors of P(z), and P′(z), both scaled alike. Returns false if either is not finite.</summary>
    public bool Factor(Complex z, MatrixSpan<Complex> p, MatrixSpan<Complex> slope, Span<int> pivots)
    {
        if (!Complex.IsFinite(z))
            return false;
        Evaluate(z, 0, p);
        Evaluate(z, 1, slope);
        double size = Dense.Largest<Complex>(p), steepness = Dense.Largest<Complex>(slope);
        if (!(size + steepness < StoppingTest.Huge))
            return false;
        double scale = Dense.ScaleToUnit(size > 0 ? size : steepness);
        Dense.Scale<Complex>(scale, p);
        Dense.Scale<Complex>(scale, slope);
        Lapack.Getrf(p, pivots);
        for (int i = 0; i < Size; i++)
            p[i, i] = Scalar.Abs1(p[i, i]) < LeastPivot ? LeastPivot : p[i, i];
        return true;
    }
}

/// <summary>An eigenpair of a projected problem.</summary>
/// <param name="Value">The Ritz value.</param>
/// <param name="Coordinates">The Ritz vector in the basis V, of norm 1. Those for columns that were added later are zero, and left out.</param>
internal sealed record RitzPair(Complex Value, Complex[] Coordinates)
{
    /// <summary>Writes the coordinates, and zeros after them.</summary>
    public void CopyTo(Span<Complex> y)
    {
        y.Clear();
        Coordinates.CopyTo(y);
    }

    /// <summary>The cosine of the angle between the two vectors.</summary>
    public double Overlap(RitzPair other)
    {
        int length = Math.Min(Coordinates.Length, other.Coordinates.Length);
        return Vectors.Dot<Complex>(Coordinates.AsSpan(0, length), other.Coordinates.AsSpan(0, length)).Magnitude;
    }
}
