using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// One equation as x = (λ − σ) T x + (μ − τ) G x, with T = Â⁻¹B and G = Â⁻¹C, in coordinates that make T
/// (quasi-)triangular or, where its eigenvectors allow, diagonal.
/// </summary>
internal sealed class ReducedEquation<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> form = workspace.Matrix<T>(), g = workspace.Matrix<T>(), basis = workspace.Matrix<T>(), eigenvectors = workspace.Matrix<T>();
    private readonly NativeMatrix<Complex> values = workspace.Matrix<Complex>();

    /// <summary>T.</summary>
    public MatrixSpan<T> Form => form.View;

    public MatrixSpan<T> G => g.View;

    /// <summary>The matrix that takes these coordinates to the original ones.</summary>
    public ReadOnlyMatrixSpan<T> Basis => basis.View;

    /// <summary>The eigenvalues of T, in the order of its diagonal.</summary>
    public Span<Complex> Values => values.Span;

    /// <summary>The condition number of T's eigenvectors; infinite if they are complex although T is real.</summary>
    public double EigenvectorCondition { get; private set; }

    /// <summary>Goes to Schur coordinates. Returns false if Â is too near singular for T and G to exist.</summary>
    public bool Reduce(in Equation equation, ShiftedEquations<T> shifted, int index)
    {
        int n = equation.Order;
        equation.B.CopyTo(form.Reshape(n, n));
        equation.C.CopyTo(g.Reshape(n, n));
        shifted.Solve(index, Form);
        workspace.StopIfCancelled();
        shifted.Solve(index, G);
        if (!double.IsFinite(Dense.Largest<T>(Form) + Dense.Largest<T>(G)))
            return false;

        workspace.StopIfCancelled();
        SchurForm.Decompose(Form, values.Resize(n), basis.Reshape(n, n));
        workspace.StopIfCancelled();
        Dense.Multiply(G, basis.View, eigenvectors.Reshape(n, n));
        Dense.Multiply(Op.Adjoint, Op.None, basis.View, eigenvectors.View, G);

        EigenvectorCondition = double.PositiveInfinity;
        if (Scalar.IsComplex<T>() || Vectors.IsReal(Values))
        {
            Lapack.Trevc(Side.Right, Form, eigenvectors.View);
            for (int j = 0; j < n; j++)
                Vectors.Normalize(eigenvectors.View.Column(j));
            EigenvectorCondition = 1 / Lapack.Trcon<T>(Triangle.Upper, eigenvectors.View);
        }
        return true;
    }

    /// <summary>Goes on to eigenvector coordinates.</summary>
    public void Diagonalize()
    {
        Blas.Trmm(Side.Right, Triangle.Upper, Op.None, T.One, eigenvectors.View, G);
        Blas.Trsm(Side.Left, Triangle.Upper, Op.None, T.One, eigenvectors.View, G);
        Blas.Trmm(Side.Right, Triangle.Upper, Op.None, T.One, eigenvectors.View, basis.View);
        for (int j = 0; j < Form.Columns; j++)
            Form.Column(j)[..j].Clear();
    }

    /// <summary>Numbers the coordinates backwards, so that the transpose of T is the upper triangular one.</summary>
    public void Reverse()
    {
        Dense.Reverse(Form);
        Dense.Reverse(G);
        Dense.ReverseColumns(basis.View);
        Values.Reverse();
    }

    public void ScaleForm(double factor)
    {
        Vectors.Scale(factor, Scalar.Parts(form.Span));
        Vectors.Scale(factor, Scalar.Parts(Values));
    }

    /// <summary>Adds what a vector says of λ to the fit, and then takes it back to the original coordinates.</summary>
    public void Restore(Span<Complex> x, Complex muFromShift, ref LambdaFit fit)
    {
        using var scratch = Scratch.Open();
        Span<Complex> image = scratch.Vector<Complex>(x.Length), rest = scratch.Copy<Complex>(x).Column(0);
        Dense.Apply<T, Complex>(Op.None, 1, Form, x, 0, image);
        Dense.Apply<T, Complex>(Op.None, -muFromShift, G, x, 1, rest);
        fit.Add(image, rest);
        Dense.Apply<T, Complex>(Op.None, 1, basis.View, x, 0, image);
        image.CopyTo(x);
        Vectors.Normalize(x);
    }
}
