using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The space in which the iterates have their factors for one equation. That reads x = (λ − σ) T x + (μ − τ) G x, with T = Â⁻¹B and G = Â⁻¹C.
/// The basis is orthonormal, and makes the projection of T a Schur form: upper for the second equation, and lower for the first.
/// </summary>
internal sealed class FactorSpace<T>(Workspace workspace, Equation equation, ShiftedEquations<T> shifted, int index, ConvergenceMonitor monitor)
    where T : unmanaged, INumberBase<T>
{
    // Deflation needs its vectors to this accuracy, and a Krylov sequence that adds less has ended.
    private const double Dependent = 1e-9;

    // Long vectors are worked on so many at a time.
    private const int Panel = 16;

    private readonly NativeMatrix<T> basis = workspace.Matrix<T>(), form = workspace.Matrix<T>(), g = workspace.Matrix<T>(), rotation = workspace.Matrix<T>();
    private readonly NativeMatrix<Complex> values = workspace.Matrix<Complex>();
    private SeededRandom random = new(2L * monitor.Options.Seed + index);
    private int kept;

    public int Size { get; private set; }

    public bool IsStiff => equation.Typical.IsStiff;

    public bool IsWhole => Size == equation.Order;

    public MatrixSpan<T> Basis => basis.View[.., ..Size];

    /// <summary>The projection of T.</summary>
    public MatrixSpan<T> Form => form.View;

    /// <summary>The projection of G.</summary>
    public MatrixSpan<T> G => g.View;

    /// <summary>The eigenvalues of <see cref="Form"/>.</summary>
    public Span<Complex> Values => values.Span;

    /// <summary>Takes coordinates in the basis as it was before <see cref="Expand"/> to those in the present one, by its adjoint.</summary>
    public ReadOnlyMatrixSpan<T> Embedding => rotation.View[..kept, ..];

    public void Clear() => Size = 0;

    /// <summary>Adds the block Krylov space and the factors of the deflated eigenvectors, and projects. Returns false if T or G overflows.</summary>
    public bool Expand(in SubspaceSizes sizes, RankOneTensors<T> deflated)
    {
        int n = equation.Order, room = sizes.Room(n);
        kept = Size;
        basis.Reshape(n, Math.Min(Math.Max(room, kept) + deflated.Count, n), keep: kept > 0);

        // Random vectors make up the rank, or all the rest where there is room for the whole space.
        Size = Math.Max(kept, room == n ? n : Math.Min(sizes.Rank, room));
        GramSchmidt.Randomize(Basis, kept, ref random);
        int blockRoom = Math.Max(room - Math.Min(sizes.Depth, room / 2), Size);
        Size = BlockKrylovExpansion.Expand(equation, shifted, index, basis.View[.., ..blockRoom], Size, sizes.ArnoldiSteps, sizes.Drop, monitor);
        Deepen(Math.Min(Size + sizes.Depth, room));
        for (int first = 0, width; first < deflated.Count && !IsWhole; first += width)
        {
            width = Math.Min(deflated.Count - first, basis.Columns - Size);
            deflated.CopyFactors(index, first, basis.View[.., Size..(Size + width)]);
            Size = BlockKrylovExpansion.Append(basis.View[.., ..(Size + width)], Size, Dependent);
        }

        if (!Project(equation.B, form.Reshape(Size, Size)) || !Project(equation.C, g.Reshape(Size, Size)))
            return false;
        MatrixSpan<T> q = rotation.Reshape(Size, Size);
        Lapack.Gees(Form, values.Resize(Size), q);
        if (index == 0)
        {
            Dense.Reverse(Form);
            Dense.ReverseColumns(q);
        }
        using var scratch = Scratch.Open();
        MatrixSpan<T> half = scratch.Matrix<T>(Size, Size);
        Dense.Multiply(G, q, half);
        Dense.Multiply(Op.Adjoint, Op.None, q, half, G);
        Dense.Rotate(Basis, q);
        return true;
    }

    /// <summary>
    /// How many eigenvalues of the projected T have one of the other equation's nearby. A μ near τ has nearly the same λ in both spectra,
    /// so it can hide wherever they overlap and are not resolved.
    /// </summary>
    public int Overlap(FactorSpace<T> other)
    {
        double negligible = 1e-7 * Vectors.Largest<Complex>(Values);
        int count = 0;
        foreach (Complex value in Values)
        {
            double size = Scalar.Abs1(value), gap = double.PositiveInfinity;
            foreach (Complex rival in other.Values)
                gap = Math.Min(gap, Scalar.Abs1(value - rival));
            count += size > negligible && gap < size / 2 ? 1 : 0;
        }
        return count;
    }

    /// <summary>Shrinks to the span of the vectors with these orthonormal coordinates.</summary>
    public void Truncate(ReadOnlyMatrixSpan<T> coordinates)
    {
        Dense.Rotate(Basis, coordinates);
        Size = coordinates.Columns;
    }

    /// <summary>The unit vector with these coordinates.</summary>
    public void Lift(ReadOnlySpan<Complex> coordinates, Span<Complex> x)
    {
        Dense.Apply<T, Complex>(Op.None, 1, Basis, coordinates, 0, x);
        Vectors.Standardize(x);
    }

    /// <summary>Writes T x and G x, of the equation itself and not its projection, to two columns.</summary>
    public void Images(ReadOnlySpan<Complex> x, MatrixSpan<Complex> images)
    {
        using var scratch = Scratch.Open();
        int parts = Scalar.IsComplex<T>() || Vectors.IsReal(x) ? 1 : 2;
        MatrixSpan<T> source = scratch.Matrix<T>(x.Length, parts), solved = scratch.Matrix<T>(x.Length, 2 * parts);
        Vectors.Convert(x, source.Column(0));
        for (int i = 0; parts == 2 && i < x.Length; i++)
            source[i, 1] = Scalar.From<T>(x[i].Imaginary);
        equation.B.Multiply<T>(source, solved[.., ..parts]);
        equation.C.Multiply<T>(source, solved[.., parts..]);
        shifted.Solve(index, solved);
        monitor.CountApplications(solved.Columns);
        for (int j = 0; j < 2; j++)
        {
            Vectors.Convert<T, Complex>(solved.Column(j * parts), images.Column(j));
            for (int i = 0; parts == 2 && i < x.Length; i++)
                images[i, j] = new(images[i, j].Real, Scalar.Real(solved[i, 2 * j + 1]));
        }
    }

    /// <summary>Fills the space up to a size with a Krylov sequence of T from a random start.</summary>
    private void Deepen(int size)
    {
        using var scratch = Scratch.Open();
        Span<T> start = scratch.Vector<T>(equation.Order);
        random.Fill<T>(start);
        for (int first = Size, end = Size; Size == end && Size < size && !monitor.IsCancelled; end++)
        {
            Span<T> next = basis.View.Column(Size);
            equation.B.Multiply<T>(Size == first ? start : basis.View.Column(Size - 1), next);
            shifted.Solve(index, next);
            monitor.CountApplications(1);
            Size = BlockKrylovExpansion.Append(basis.View[.., ..(Size + 1)], Size, Dependent);
        }
    }

    private bool Project(Matrix term, MatrixSpan<T> projection)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> panel = scratch.Matrix<T>(equation.Order, Math.Min(Panel, Size));
        for (int first = 0; first < Size; first += Panel)
        {
            int end = Math.Min(first + Panel, Size);
            MatrixSpan<T> images = panel[.., ..(end - first)];
            term.Multiply<T>(Basis[.., first..end], images);
            Interrupted.ThrowIf(monitor.Cancellation);
            shifted.Solve(index, images);
            Dense.Multiply(Op.Adjoint, Op.None, Basis, images, projection[.., first..end]);
        }
        monitor.CountApplications(Size);
        return double.IsFinite(Dense.Largest<T>(projection));
    }
}
