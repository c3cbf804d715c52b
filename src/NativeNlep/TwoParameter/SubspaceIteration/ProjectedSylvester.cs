using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The Galerkin approximation of w = (Δ₂ − τΔ₀)⁻¹ Δ₀ z in two factor spaces: W T₁ᵀ − T₂ W = G₂ Z T₁ᵀ − T₂ Z G₁ᵀ, with each matrix projected.
/// Its solution is G₂ Z + U, where T₂ U − U T₁ᵀ = T₂ (Z G₁ᵀ − G₂ Z).
/// </summary>
internal sealed class ProjectedSylvester<T>(Workspace workspace, FactorSpace<T> first, FactorSpace<T> second) where T : unmanaged, INumberBase<T>
{
    // T₂ and −T₁ᵀ, scaled alike to entries near 1.
    private readonly NativeMatrix<T> left = workspace.Matrix<T>(), right = workspace.Matrix<T>();

    /// <summary>Follows a change of the spaces. Returns false if the shift is an eigenvalue of the projected problem.</summary>
    public bool TryBind()
    {
        bool isStiff = first.IsStiff || second.IsStiff;
        if (isStiff)
        {
            ThetaGap.LiftLost(first.Form, first.Values, sign: +1);
            ThetaGap.LiftLost(second.Form, second.Values, sign: -1);
        }
        double size1 = Dense.Largest<T>(first.Form), size2 = Dense.Largest<T>(second.Form), unit = Dense.ScaleToUnit(Math.Max(size1, size2));
        Dense.Scale(Scalar.From<T>(unit), left.Assign(second.Form));
        Dense.Copy(Op.Transpose, first.Form, right.Reshape(first.Size, first.Size));
        Dense.Scale(Scalar.From<T>(-unit), right.View);
        return ThetaGap.AreApart(first.Values, size1, second.Values, size2, ThetaGap.Same, isStiff);
    }

    public void Apply(ReadOnlySpan<T> z, Span<T> w)
    {
        using var scratch = Scratch.Open();
        int rows = second.Size, columns = first.Size;
        MatrixSpan<T> result = new(w, rows, columns), u = scratch.Matrix<T>(rows, columns);
        Dense.Multiply(second.G, new(z, rows, columns), result);
        MatrixSpan<T> difference = scratch.Copy<T>(result);
        Dense.Multiply(Op.None, Op.Transpose, T.One, new(z, rows, columns), first.G, -T.One, difference);
        SchurForm.Multiply(left.View, difference, u);
        TriangularSylvester.Solve(left.View, right.View, u);
        Dense.Add(T.One, u, result);
    }
}
