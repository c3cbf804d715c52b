using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>K = Σ kᵢ Hᵢ and M = Σ mᵢ Hᵢ with Hermitian Hᵢ, each of which is a matrix or i times one.</summary>
/// <param name="Matrices">The matrices as they were given.</param>
/// <param name="Forms">
/// Real symmetric matrices with the eigenvalues of the Hᵢ, each twice if any of those is complex.
/// </param>
/// <param name="Stiffness">The kᵢ.</param>
/// <param name="Mass">The mᵢ.</param>
/// <param name="IsImaginary">For each matrix, whether it takes the factor i.</param>
internal sealed record PencilTerms(Matrix[] Matrices, Matrix[] Forms, double[] Stiffness, double[] Mass,
    bool[] IsImaginary)
{
    // A point at which no function is real or imaginary by accident.
    private const double Generic = 1.2371;

    /// <summary>The p in T(z) = K − zᵖM.</summary>
    public int Power { get; init; } = 1;

    public bool IsReal => Forms[0].Rows == Matrices[0].Rows;

    /// <summary>Null unless T(z) is K − zM or K − z²M with Hermitian terms, up to rounding.</summary>
    public static PencilTerms? Of(SearchContext context)
    {
        if (context.Function.Split is not { } split
            || !Array.TrueForAll(split.Functions, f => f.AsRational() is { IsPolynomial: true, Degree: <= 2 }))
        {
            return null;
        }
        RationalForm[] forms = Array.ConvertAll(split.Functions, f => f.AsRational()!);
        Complex[] OfPower(int power) =>
            Array.ConvertAll(forms, form => form.Numerator.ElementAtOrDefault(power) / form.Denominator[0]);
        int power = forms.Max(form => form.Degree);
        if (power == 0 || (power == 2 && Array.Exists(OfPower(1), coefficient => coefficient != 0)))
            return null;
        (Complex[] constant, Complex[] leading) = (OfPower(0), OfPower(power));
        bool[] imaginary = [.. constant.Zip(leading, (k, m) => k.Imaginary != 0 || m.Imaginary != 0)];
        if (imaginary.Index().Any(term => term.Item && (constant[term.Index].Real != 0 || leading[term.Index].Real != 0))
            || HermitianTerms.Of(context, Generic) is not { } hermitian)
        {
            return null;
        }
        double[] stiffness = Array.ConvertAll(constant, k => k.Real + k.Imaginary), mass =
            Array.ConvertAll(leading, m => -m.Real - m.Imaginary);
        return new(split.Matrices, hermitian.Matrices, stiffness, mass, imaginary) { Power = power };
    }

    /// <summary>Turns to −T, which has the same eigenvalues.</summary>
    public void Negate()
    {
        Vectors.Scale(-1.0, Stiffness.AsSpan());
        Vectors.Scale(-1.0, Mass.AsSpan());
    }
}
