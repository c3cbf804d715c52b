using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The search space of one equation: an orthonormal basis U, with AU, BU and CU.</summary>
internal sealed class JacobiDavidsonSpace<T> where T : unmanaged, INumberBase<T>
{
    private readonly Equation equation;
    private readonly ConvergenceMonitor monitor;
    private readonly NativeMatrix<T> storage;
    private SeededRandom random;

    public JacobiDavidsonSpace(in Equation equation, int maxDimension, long seed, Workspace workspace, ConvergenceMonitor monitor)
    {
        (this.equation, this.monitor, random) = (equation, monitor, new(seed));
        Capacity = Math.Min(maxDimension, equation.Order);
        storage = workspace.Matrix<T>();
        storage.Reshape(equation.Order, 4 * Capacity);
    }

    public int Capacity { get; }

    public int Dimension { get; private set; }

    public bool IsWhole => Dimension == equation.Order;

    public MatrixSpan<T> Basis => Block(0);

    public void Clear() => Dimension = 0;

    /// <summary>Adds a direction, or a random one if it brings nothing new. A whole space stays as it is.</summary>
    public void Expand(ReadOnlySpan<T> direction)
    {
        if (IsWhole)
            return;
        using var scratch = Scratch.Open();
        int last = Dimension++;
        Span<T> column = Basis.Column(last);
        direction.CopyTo(column);
        if (!double.IsFinite(Vectors.Normalize(column)))
            column.Clear();
        GramSchmidt.Extend(Basis, last, scratch.Matrix<T>(Dimension, 1), ref random);
        equation.A.Multiply<T>(column, Block(1).Column(last));
        equation.B.Multiply<T>(column, Block(2).Column(last));
        equation.C.Multiply<T>(column, Block(3).Column(last));
        monitor.CountApplications(1);
    }

    /// <summary>Shrinks the space to U Q, for orthonormal columns Q.</summary>
    public void Restart(ReadOnlyMatrixSpan<T> q)
    {
        for (int block = 0; block < 4; block++)
            Dense.Rotate(Block(block), q);
        Dimension = q.Columns;
    }

    /// <summary>Writes the columns u = U c, Au, Bu and Cu.</summary>
    public void Combine(ReadOnlySpan<T> coordinates, MatrixSpan<T> columns)
    {
        for (int block = 0; block < 4; block++)
            Blas.Gemv<T>(Op.None, T.One, Block(block), coordinates, T.Zero, columns.Column(block));
    }

    /// <summary>
    /// Writes [WᴴAU WᴴBU WᴴCU], scaled to a size near 1. The test space W is U, or for harmonic extraction an orthonormal basis of
    /// (A − λB − μC) U at the given point (Hochstenbach and Plestenjak, "Harmonic Rayleigh-Ritz extraction for the multiparameter eigenvalue problem").
    /// </summary>
    public void Project((T Lambda, T Mu)? harmonic, MatrixSpan<T> projected)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> test = Basis;
        if (harmonic is var (lambda, mu) && !IsWhole)
        {
            test = scratch.Copy<T>(Block(1));
            Dense.Add(-lambda, Block(2), test);
            Dense.Add(-mu, Block(3), test);
            GramSchmidt.Extend(test, 0, scratch.Matrix<T>(Dimension, Dimension), ref random);
        }
        for (int term = 0; term < 3; term++)
            Dense.Multiply<T>(Op.Adjoint, Op.None, test, Block(term + 1), projected[.., (term * Dimension)..((term + 1) * Dimension)]);
        Dense.Scale(Scalar.From<T>(Dense.ScaleToUnit(Dense.Largest<T>(projected))), projected);
    }

    private MatrixSpan<T> Block(int index) => storage.View[.., (index * Capacity)..(index * Capacity + Dimension)];
}
