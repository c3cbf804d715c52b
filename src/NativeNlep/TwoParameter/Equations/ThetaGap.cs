using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The eigenvalues θ of T = Â⁻¹B in the two equations. The shift is an eigenvalue of the problem if they share one. But
/// stiff rows have λ so large that their θ are lost in rounding, and seem to be shared at every shift.
/// </summary>
internal static class ThetaGap
{
    /// <summary>Two θ that agree to this share are one.</summary>
    public const double Same = 1e-13;

    // A θ below the first share of the size of T is rounding error, and any θ is off by the second.
    private const double Lost = 32 * Scalar.Epsilon, Error = 4 * Scalar.Epsilon;

    /// <summary>Whether a θ is rounding error beside the size of T, as when B is singular.</summary>
    public static bool HasLost(ReadOnlySpan<Complex> values, double size)
    {
        foreach (Complex value in values)
        {
            if (Scalar.Abs1(value) <= Lost * size)
                return true;
        }
        return false;
    }

    /// <summary>Gives those θ of a Schur form one sign, which changes it only by rounding error.</summary>
    public static void LiftLost<T>(MatrixSpan<T> form, Span<Complex> values, int sign) where T : unmanaged, INumberBase<T>
    {
        double least = Lost * Dense.Largest<T>(form);
        for (int i = 0, end; i < form.Rows; i = end)
        {
            end = SchurForm.Boundary<T>(form, i + 1);
            bool isLost = Scalar.Abs1(SchurForm.Eigenvalue<T>(form, i)) <= least;
            for (int j = i; j < end && isLost; j++)
                form[j, j] = Scalar.From<T>(sign * least);
        }
        foreach (ref Complex value in values)
            value = Scalar.Abs1(value) <= least ? sign * least : value;
    }

    /// <summary>Whether no two θ agree to a share, or to rounding. Those of stiff rows cannot tell, and are left out.</summary>
    public static bool AreApart(
        ReadOnlySpan<Complex> first, double size1, ReadOnlySpan<Complex> second, double size2, double share, bool isStiff)
    {
        using var scratch = Scratch.Open();
        Span<Complex> negated = scratch.Vector<Complex>(first.Length);
        int count = 0;
        foreach (Complex theta in first)
        {
            if (!isStiff || Scalar.Abs1(theta) > Math.Sqrt(Scalar.Epsilon) * size1)
                negated[count++] = -theta;
        }
        return TriangularSylvester.Gap(negated[..count], second, share, Error * Math.Min(size1, size2)) > 0;
    }
}
