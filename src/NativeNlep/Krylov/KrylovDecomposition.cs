using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// A V = V H + (what the next block adds), with V orthonormal. Its first <see cref="Locked"/> columns have converged:
/// they are a partial Schur form, best first, and are what an engine leaves behind.
/// </summary>
internal sealed class KrylovDecomposition<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> basis = workspace.Matrix<T>(), projection = workspace.Matrix<T>();
    private readonly NativeMatrix<T> ritzForm = workspace.Matrix<T>(), rotation = workspace.Matrix<T>();

    private int order;

    public MatrixSpan<T> Basis => basis.View[..order, ..];

    public MatrixSpan<T> Projection => projection.View;

    public int Capacity => projection.Columns;

    public int Block => projection.Rows - projection.Columns;

    public int Locked { get; set; }

    /// <summary>A lower bound on the norm of the operator, from what has been seen of it.</summary>
    public double Amplification { get; set; }

    /// <summary>The Schur form of the converged part.</summary>
    public MatrixSpan<T> Form => Projection[..Locked, ..Locked];

    /// <summary>The sorted Schur form S = Qᴴ H Q that <see cref="RayleighRitz"/> found.</summary>
    public ReadOnlyMatrixSpan<T> RitzForm => ritzForm.View;

    public ReadOnlyMatrixSpan<T> Rotation => rotation.View;

    /// <summary>The columns of the basis before this one are untouched by the rotation.</summary>
    public int FirstRotated { get; private set; }

    public Complex Eigenvalue(int index) => SchurForm.Eigenvalue<T>(Form, index);

    public void Reset(int order, int capacity, int block)
    {
        // Columns start on cache lines, and an odd number of lines apart, so that they don't compete for the same cache sets.
        this.order = order;
        basis.Reshape((order + 7 & ~7) | 8, capacity + block);
        projection.Reshape(capacity + block, capacity);
        ritzForm.Reshape(capacity, capacity);
        rotation.Reshape(capacity, capacity);
        (Locked, Amplification) = (0, 0);
    }

    /// <summary>Brings the first columns of H to Schur form, with the best eigenvalues at its start in order. V and H stay as they are.</summary>
    public void RayleighRitz(int size, int sorted, in KrylovTask task)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> s = ritzForm.Assign(Projection[..size, ..size]), q = rotation.Reshape(size, size);
        Dense.SetIdentity(q);
        SchurForm.Decompose(s[Locked.., Locked..], scratch.Vector<Complex>(size), q[Locked.., Locked..]);
        Dense.Multiply(Projection[..Locked, Locked..size], q[Locked.., Locked..], s[..Locked, Locked..]);
        FirstRotated = Locked;
        Amplification = Math.Max(Amplification, Dense.Largest<T>(s));

        Span<double> ranks = scratch.Vector<double>(size);
        for (int i = 0; i < size; i++)
            ranks[i] = task.Rank(SchurForm.Eigenvalue<T>(s, i));
        for (int place = 0; place < sorted && place < size; place = SchurForm.Boundary<T>(s, place + 1))
        {
            // Copies of one eigenvalue differ by rounding, which is no reason to swap them.
            int best = place;
            for (int i = SchurForm.Boundary<T>(s, place + 1); i < size; i = SchurForm.Boundary<T>(s, i + 1))
                best = ranks[i] < ranks[best] - 1e-13 * Math.Abs(ranks[i]) ? i : best;
            if (best == place)
                continue;
            int end = SchurForm.Boundary<T>(s, best + 1);
            Lapack.Trexc(s, q, best, place);
            FirstRotated = Math.Min(FirstRotated, place);
            for (int i = place; i < end; i++)
                ranks[i] = task.Rank(SchurForm.Eigenvalue<T>(s, i));
        }
    }

    /// <summary>Keeps the first Schur vectors of <see cref="RayleighRitz"/>, and clears the rest of H.</summary>
    public void Truncate(int kept)
    {
        int first = Math.Min(FirstRotated, kept);
        if (first < kept)
            Dense.Rotate(Basis[.., first..rotation.Rows], Rotation[first.., first..kept]);
        Projection.Clear();
        RitzForm[..kept, ..kept].CopyTo(Projection[..kept, ..kept]);
    }

    /// <summary>The eigenvectors of the converged part in the basis, with a real pair in two columns.</summary>
    public ReadOnlyMatrixSpan<T> EigenvectorCoordinates()
    {
        Lapack.Trevc(Side.Right, Form, rotation.Reshape(Locked, Locked));
        return rotation.View;
    }
}
