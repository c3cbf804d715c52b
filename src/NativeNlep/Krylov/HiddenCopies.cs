using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// Ends a probe for further copies of the locked eigenvalues before any Ritz value has converged. A further copy of θ has
/// a unit left vector y that is orthogonal to the locked ones, and Arnoldi's recurrence gives each yᴴvⱼ as a multiple of
/// the start's. None exceeds 1, so a large multiple would leave the random start almost nothing along y.
/// </summary>
internal ref struct HiddenCopies<T> where T : unmanaged, INumberBase<T>
{
    // The chance that a start has so little along a given vector.
    private const double Risk = 1e-5;

    private readonly KrylovDecomposition<T> krylov;
    private readonly int locked;

    // The values that may still have a copy, and for each a column of the multiples.
    private readonly Span<Complex> values;
    private readonly MatrixSpan<Complex> multiples;
    private int open;
    private bool follows;

    /// <summary>Follows a run that is about to start, if that is a probe by single steps. Copies of the last value do not matter.</summary>
    public HiddenCopies(KrylovDecomposition<T> krylov, in KrylovTask task, Scratch scratch)
    {
        this.krylov = krylov;
        locked = krylov.Locked;
        follows = krylov.Block == 1 && locked >= task.Count;
        if (!follows)
            return;
        values = scratch.Vector<Complex>(task.Count);
        multiples = scratch.Matrix<Complex>(krylov.Capacity + 1, task.Count);
        multiples.Clear();
        Complex last = krylov.Eigenvalue(task.Count - 1);
        for (int i = 0; i < task.Count; i++)
        {
            if (task.Separation(krylov.Eigenvalue(i), last) > task.Tolerance * last.Magnitude)
                (values[open], multiples[locked, open++]) = (krylov.Eigenvalue(i), 1);
        }
    }

    public readonly bool AreRuledOut => follows && open == 0;

    /// <summary>Takes in the step that has brought the decomposition to a size.</summary>
    public void Step(int size)
    {
        ReadOnlySpan<T> h = krylov.Projection.Column(size - 1);
        follows &= !T.IsZero(h[size]);
        for (int k = open - 1; k >= 0 && follows; k--)
        {
            Span<Complex> known = multiples.Column(k);
            known[size] = (values[k] * known[size - 1] - Combine(known[..size], h)) / Scalar.Real(h[size]);
            if (!(Risk * known[size].Magnitude > Math.Sqrt(krylov.Basis.Rows)))
                continue;
            values[k] = values[--open];
            multiples.Column(open).CopyTo(known);
        }
    }

    /// <summary>Takes in a restart that keeps so many Schur vectors. If those have displaced a locked one, the probe has found something.</summary>
    public void Restart(int size, int kept)
    {
        using var scratch = Scratch.Open();
        follows &= krylov.FirstRotated >= locked;
        Span<Complex> before = scratch.Vector<Complex>(size + 1);
        for (int k = 0; k < open && follows; k++)
        {
            multiples.Column(k)[..before.Length].CopyTo(before);
            for (int j = locked; j < kept; j++)
                multiples[j, k] = Combine(before[..size], krylov.Rotation.Column(j));
            multiples[kept, k] = before[size];
        }
    }

    private readonly Complex Combine(ReadOnlySpan<Complex> known, ReadOnlySpan<T> weights)
    {
        Complex sum = 0;
        for (int i = locked; i < known.Length; i++)
            sum += Scalar.Times(weights[i], known[i]);
        return sum;
    }
}
