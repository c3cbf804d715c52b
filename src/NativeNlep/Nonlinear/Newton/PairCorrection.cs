using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The linear equations of the block Newton method, by forward substitution. With S triangular, column j of (ΔX, ΔS) solves a system whose leading
/// block is T(sⱼⱼ) and whose border has k columns. The border is eliminated, so that T keeps its structure and its sparse factorization.
/// </summary>
internal sealed class PairCorrection(SearchContext context, SplitFunction function, PairNormalization normalization)
{
    // Elimination is unstable with a leading block that is singular to working precision. So the shift moves by these
    // shares of the spacing and of its own size, which are too small to slow Newton's method.
    private const double OfSpacing = 1e-10, OfSize = 1e-14;

    private ShiftedInverse? iterative;

    /// <summary>B ← the Y with 𝕋(Y, S) = B.</summary>
    public bool SolveInPlace(MatrixSpan<Complex> b, ReadOnlyMatrixSpan<Complex> s, double length)
    {
        using var scratch = Scratch.Open();
        int k = s.Rows;
        MatrixSpan<Complex> f = scratch.Matrix<Complex>(k, k), image = scratch.Matrix<Complex>(b.Rows, 1);
        for (int j = 0; j < k; j++)
        {
            for (int i = 0; i < function.Functions.Length && j > 0; i++)
            {
                function.Functions[i].AtTriangle(s, f);
                Dense.Multiply<Complex>(b[.., ..j], f[..j, j..(j + 1)], image);
                function.Matrices[i].Multiply<Complex>(Op.None, -1, image, 1, b.Column(j));
            }
            if (!Solve(s[j, j], length, b.Column(j)))
                return false;
        }
        return true;
    }

    /// <summary>Solves 𝔻𝕋(ΔX, ΔS) = R and Vᴴ 𝔻V(ΔX, ΔS) = 0 from a column on. R is overwritten. Returns false if a system is singular.</summary>
    public bool Solve(ReadOnlyMatrixSpan<Complex> x, ReadOnlyMatrixSpan<Complex> s, MatrixSpan<Complex> r, int first, double length, MatrixSpan<Complex> dx, MatrixSpan<Complex> ds)
    {
        using var scratch = Scratch.Open();
        int n = x.Rows, k = s.Rows;
        MatrixSpan<Complex> gram = scratch.Matrix<Complex>(k, k), constraint = scratch.Matrix<Complex>(k, k), wide = scratch.Matrix<Complex>(2 * k, 2 * k), f = scratch.Matrix<Complex>(2 * k, 2 * k);
        MatrixSpan<Complex> sides = scratch.Matrix<Complex>(n, k + 1), product = scratch.Matrix<Complex>(n, k), seen = scratch.Matrix<Complex>(k, 2 * k), schur = scratch.Matrix<Complex>(k, k + 1);
        MatrixSpan<Complex> a = scratch.Matrix<Complex>(k, k), solved = scratch.Matrix<Complex>(k, k + 1);
        Span<int> pivots = scratch.Vector<int>(k);
        Dense.Multiply(Op.Adjoint, Op.None, x, x, gram);
        dx.Clear();
        ds.Clear();
        double unit = Shares.Rough * length;
        for (int j = first; j < k; j++)
        {
            // What the earlier columns contribute: the upper right block of f([S ΔS; 0 S]) is 𝔻f(S) ΔS.
            if (j > first)
            {
                Widen(s, ds, s, wide);
                for (int i = 0; i < function.Functions.Length; i++)
                {
                    function.Functions[i].AtTriangle(wide[..(k + j + 1), ..(k + j + 1)], f[..(k + j + 1), ..(k + j + 1)]);
                    Blas.Gemv<Complex>(Op.None, 1, x, f.Column(k + j)[..k], 0, product.Column(0));
                    Blas.Gemv<Complex>(Op.None, 1, dx[.., first..j], f.Column(k + j)[(k + first)..(k + j)], 1, product.Column(0));
                    function.Matrices[i].Multiply<Complex>(Op.None, -1, product.Column(0), 1, r.Column(j));
                }
                gram.CopyTo(seen[.., ..k]);
                Dense.Multiply<Complex>(Op.Adjoint, Op.None, x, dx, seen[.., k..]);
                Constraint(s, seen, wide, constraint);
            }
            r.Column(j).CopyTo(sides.Column(k));

            // The border: the upper right block of f([S I; 0 sⱼⱼ I]) is the divided difference f[S, sⱼⱼ].
            Dense.SetIdentity(a);
            Widen(s, a, a, wide);
            Dense.Scale<Complex>(unit, wide[..k, k..]);
            Dense.Scale(s[j, j], wide[k.., k..]);
            sides[.., ..k].Clear();
            for (int i = 0; i < function.Functions.Length; i++)
            {
                function.Functions[i].AtTriangle(wide, f);
                if (Dense.Largest<Complex>(f[..k, k..]) == 0)
                    continue;
                Dense.Multiply<Complex>(x, f[..k, k..], product);
                function.Matrices[i].Multiply<Complex>(Op.None, 1, product, 1, sides[.., ..k]);
            }
            if (!Solve(s[j, j], length, sides))
                return false;

            // With Δx = T⁻¹ r − T⁻¹ U Δs, the constraint is a system of order k for Δs.
            Dense.Multiply<Complex>(Op.Adjoint, Op.None, x, sides, solved);
            gram.CopyTo(seen[.., ..k]);
            Dense.Copy<Complex>(Op.None, solved[.., ..k], seen[.., k..]);
            Dense.Scale<Complex>(-1, seen[.., k..]);
            Constraint(s, seen, wide, schur[.., ..k]);
            seen.Clear();
            solved.Column(k).CopyTo(seen.Column(k));
            Constraint(s, seen, wide, a);
            Span<Complex> step = ds.Column(j);
            Vectors.Add<Complex>(-1, a.Column(0), step);
            if (j > first)
                Vectors.Add<Complex>(-1, constraint.Column(j), step);
            if (!double.IsFinite(Dense.Largest<Complex>(schur[.., ..k]) + Vectors.Largest<Complex>(step)) || !Lapack.Getrf(schur[.., ..k], pivots).Succeeded)
                return false;
            Lapack.Getrs<Complex>(Op.None, schur[.., ..k], pivots, step);
            sides.Column(k).CopyTo(dx.Column(j));
            Blas.Gemv<Complex>(Op.None, -1, sides[.., ..k], step, 1, dx.Column(j));
            Vectors.Scale<Complex>(unit, step);
            if (!double.IsFinite(Vectors.Largest<Complex>(step)))
                return false;
        }
        return true;
    }

    private static void Widen(ReadOnlyMatrixSpan<Complex> s, ReadOnlyMatrixSpan<Complex> corner, ReadOnlyMatrixSpan<Complex> last, MatrixSpan<Complex> wide)
    {
        int k = s.Rows;
        s.CopyTo(wide[..k, ..k]);
        corner.CopyTo(wide[..k, k..]);
        last.CopyTo(wide[k.., k..]);
        wide[k.., ..k].Clear();
    }

    /// <summary>The last k columns of Vᴴ V((X Y), wide), given Xᴴ (X Y), which is overwritten.</summary>
    private void Constraint(ReadOnlyMatrixSpan<Complex> s, MatrixSpan<Complex> seen, ReadOnlyMatrixSpan<Complex> wide, MatrixSpan<Complex> result)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> polynomial = scratch.Matrix<Complex>(s.Rows, s.Rows);
        Dense.SetIdentity(polynomial);
        seen[.., s.Rows..].CopyTo(result);
        for (int j = 0; j + 1 < normalization.Index; j++)
        {
            normalization.Advance(j, s, polynomial);
            normalization.Advance(j, wide, seen);
            Dense.Multiply<Complex>(Op.Adjoint, Op.None, 1, polynomial, seen[.., s.Rows..], 1, result);
        }
    }

    private bool Solve(Complex z, double length, MatrixSpan<Complex> sides)
    {
        z += OfSpacing * length + OfSize * z.Magnitude;
        if (Math.Abs(z.Imaginary) < Thresholds.FullAccuracy * length && function.IsRealAt(z.Real))
            z = z.Real;
        if (context.Monitor.IsCancelled || !NewtonSearch.IsUsable(function, z) || !double.IsFinite(Dense.Largest<Complex>(sides)))
            return false;
        ShiftedInverse inverse = context.IsInexact ? iterative ??= context.NewInnerInverse() : context.Inverses.Shared(function);
        if (inverse.Shift != z)
            inverse.Factor(z);
        inverse.TrySolve(sides);
        return Dense.Largest<Complex>(sides) < StoppingTest.Huge;
    }
}
