namespace NativeNlep.LinearAlgebra;

/// <summary>A X + X B = C through the Schur forms of A and B (Bartels and Stewart, "Solution of the matrix equation AX + XB = C").</summary>
internal sealed class BartelsStewart<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly Side left = new(workspace), right = new(workspace);

    // Both forms are kept multiplied by this power of 2.
    private double scale;
    private bool factored;

    /// <summary>Factors A and B. Returns false if they share an eigenvalue up to its sign.</summary>
    public bool Factor(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b)
    {
        factored = false;
        scale = Dense.ScaleToUnit(Math.Max(Dense.Largest(a), Dense.Largest(b)));
        left.Form.Assign(a);
        right.Form.Assign(b);
        Cores.For(2, this, static (self, side) => (side == 0 ? self.left : self.right).Decompose(self.scale));
        return Finish();
    }

    /// <summary>Factors A and B = Aᴴ. With A = Q S Qᴴ, reversing the order of Sᴴ makes it upper triangular again.</summary>
    public bool FactorLyapunov(ReadOnlyMatrixSpan<T> a)
    {
        factored = false;
        scale = Dense.ScaleToUnit(Dense.Largest(a));
        left.Form.Assign(a);
        left.Decompose(scale);
        Dense.Copy(Op.Adjoint, left.Form.View, right.Form.Reshape(a.Rows, a.Rows));
        Dense.Reverse(right.Form.View);
        Dense.ReverseColumns(right.Basis.Assign(left.Basis.View));
        Vectors.Conjugate(right.Values.Assign(left.Values.View).Column(0));
        return Finish();
    }

    /// <summary>X may be C itself. It is written only once the solution is known to be good.</summary>
    public void Solve(ReadOnlyMatrixSpan<T> c, MatrixSpan<T> x)
    {
        if (!factored)
            throw new InvalidOperationException("Factor the coefficients before solving.");
        int m = left.Form.Rows, n = right.Form.Rows;
        Check.Shape(c, m, n);
        Check.Shape<T>(x, m, n);
        Check.Finite(c, "C");
        using var scratch = Scratch.Open();
        MatrixSpan<T> half = scratch.Matrix<T>(m, n), y = scratch.Copy(c);
        double size = Dense.Largest(c), unit = Dense.ScaleToUnit(size), shrunk = 1;

        Dense.Scale(Scalar.From<T>(unit), y);
        Dense.Multiply(Op.Adjoint, Op.None, left.Basis.View, y, half);
        Dense.Multiply(half, right.Basis.View, y);
        TriangularSylvester.Solve(left.Form.View, right.Form.View, y);
        if (!(Dense.Largest<T>(y) < 1e300))
        {
            // LAPACK's solver is slow, but scales as it goes.
            Dense.Multiply(half, right.Basis.View, y);
            shrunk = Lapack.Trsyl(Op.None, Op.None, left.Form.View, right.Form.View, y).Scale;
        }
        Dense.Multiply(left.Basis.View, y, half);
        Dense.Multiply(Op.None, Op.Adjoint, half, right.Basis.View, y);
        SylvesterScaling.Restore(y, Math.ILogB(scale) - Math.ILogB(unit), shrunk, x);
    }

    private bool Finish()
    {
        double norm = Math.Max(Vectors.Norm<T>(left.Form.Span), Vectors.Norm<T>(right.Form.Span));
        return factored = TriangularSylvester.Gap(left.Values.Span, right.Values.Span, 0, 4 * Scalar.Epsilon * norm) > 0;
    }

    private sealed class Side(Workspace workspace)
    {
        public readonly NativeMatrix<T> Form = workspace.Matrix<T>(), Basis = workspace.Matrix<T>();
        public readonly NativeMatrix<Complex> Values = workspace.Matrix<Complex>();

        public void Decompose(double scale)
        {
            Vectors.Scale(scale, Scalar.Parts(Form.Span));
            SchurForm.Decompose(Form.View, Values.Resize(Form.Rows), Basis.Reshape(Form.Rows, Form.Rows));
        }
    }
}

/// <summary>The last step of every Sylvester solve, which works on a scaled equation.</summary>
internal static class SylvesterScaling
{
    /// <summary>X ← 2ᵉ Y / shrunk, unless that overflows.</summary>
    public static void Restore<T>(MatrixSpan<T> y, int exponent, double shrunk, MatrixSpan<T> x) where T : unmanaged, INumberBase<T>
    {
        if (shrunk > 0)
        {
            // In two steps, since the whole factor may be out of range where the result is not.
            exponent -= Math.ILogB(shrunk);
            Dense.Scale(Scalar.From<T>(Math.ScaleB(1 / Math.ScaleB(shrunk, -Math.ILogB(shrunk)), exponent / 2)), y);
            Dense.Scale(Scalar.From<T>(Math.ScaleB(1, exponent - exponent / 2)), y);
        }
        if (shrunk == 0 || !double.IsFinite(Dense.Largest<T>(y)))
            throw new OverflowException("The solution of the Sylvester equation is too large for double precision.");
        y.CopyTo(x);
    }
}
