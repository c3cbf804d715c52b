using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>A growing orthonormal basis V, with VᵀAV, VᵀBV and VᵀMV.</summary>
internal sealed class ProjectionSpace
{
    private readonly NativeMatrix<double> basis, projections;
    private readonly HopfPencil pencil;
    private int projected;

    public ProjectionSpace(Workspace workspace, HopfPencil pencil, int capacity)
    {
        (this.pencil, Capacity) = (pencil, Math.Min(capacity, pencil.Order));
        (basis, projections) = (workspace.Matrix<double>(), workspace.Matrix<double>());
        basis.Reshape(pencil.Order, Capacity);
        projections.Reshape(Capacity, 3 * Capacity);
    }

    public int Capacity { get; }

    public int Size { get; private set; }

    public ReadOnlyMatrixSpan<double> Basis => basis.View[.., ..Size];

    /// <summary>Keeps the first vectors only.</summary>
    public void Truncate(int size) => (Size, projected) = (size, Math.Min(projected, size));

    /// <summary>Adds what is new in a vector, unless that is below a share of its norm. Returns false if there was no room for it.</summary>
    public bool Add(ReadOnlySpan<double> vector, double negligible = 1e-10)
    {
        using var scratch = Scratch.Open();
        Span<double> rest = scratch.Vector<double>(vector.Length), unused = scratch.Vector<double>(Size);
        vector.CopyTo(rest);
        unused.Clear();
        if (Size == pencil.Order || !(Vectors.Largest(vector) is > 0 and < double.PositiveInfinity))
            return true;
        Vectors.Normalize(rest);
        GramSchmidt.Project<double>(Basis, rest, unused);
        if (Vectors.Normalize(rest) <= negligible)
            return true;
        if (Size == Capacity)
            return false;
        rest.CopyTo(basis.View.Column(Size++));
        return true;
    }

    /// <summary>The same for the real and the imaginary part.</summary>
    public bool Add(ReadOnlySpan<Complex> vector)
    {
        using var scratch = Scratch.Open();
        Span<double> real = scratch.Vector<double>(vector.Length), imaginary = scratch.Vector<double>(vector.Length);
        for (int i = 0; i < vector.Length; i++)
            (real[i], imaginary[i]) = (vector[i].Real, vector[i].Imaginary);
        return Add(real) && Add(imaginary);
    }

    /// <summary>Brings the projections up to date, and gives them.</summary>
    public void Project(out ReadOnlyMatrixSpan<double> a, out ReadOnlyMatrixSpan<double> b, out ReadOnlyMatrixSpan<double> m)
    {
        a = Extend(pencil.A, 0);
        b = Extend(pencil.B, 1);
        m = Extend(pencil.HasMass ? pencil.M : null, 2);
        projected = Size;
    }

    /// <summary>A copy of the projected problem.</summary>
    public HopfPencil ToPencil()
    {
        Project(out ReadOnlyMatrixSpan<double> a, out ReadOnlyMatrixSpan<double> b, out ReadOnlyMatrixSpan<double> m);
        return new(Matrix.FromColumns(a), Matrix.FromColumns(b), pencil.HasMass ? Matrix.FromColumns(m) : null);
    }

    private MatrixSpan<double> Extend(Matrix? term, int index)
    {
        const int Panel = 8;
        MatrixSpan<double> small = projections.View[..Size, (index * Capacity)..(index * Capacity + Size)];
        if (term is null)
            Dense.SetIdentity(small);
        for (int first = projected; term is not null && first < Size; first += Panel)
        {
            using var scratch = Scratch.Open();
            Range added = first..Math.Min(first + Panel, Size);
            MatrixSpan<double> image = scratch.Matrix<double>(pencil.Order, added.End.Value - first);
            term.Multiply(Basis[.., added], image);
            Dense.Multiply<double>(Op.Transpose, Op.None, Basis, image, small[.., added]);
            if (projected == 0)
                continue;
            term.Multiply(Basis[.., added], image, Op.Transpose);
            Dense.Multiply<double>(Op.Transpose, Op.None, image, Basis[.., ..projected], small[added, ..projected]);
        }
        return small;
    }
}
