using System.Runtime.InteropServices;
using static NativeNlep.Interop.SuperLuLibrary;

namespace NativeNlep.Interop;

/// <summary>The sparse factors Pr A Pc = L U of SuperLU. Instances run side by side, each on one thread at a time.</summary>
internal sealed unsafe class SuperLu<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    /// <summary>The library's first guess at the fill, <see cref="FirstFill"/> times the entries, must fit its 32-bit indices.</summary>
    public const int MostEntries = int.MaxValue / 32;

    /// <summary>It also computes the bytes of its work arrays, up to 16 (<see cref="PanelSize"/> + 1) for each row, in 32 bits.</summary>
    public const int MostOrder = int.MaxValue / (16 * (PanelSize + 2));

    private const int FirstFill = 30, MinimumDegree = 2, Colamd = 3, CompressedStype = 0, DenseStype = 6;

    // On two-dimensional meshes these are a quarter faster than the defaults, which pad small supernodes with zeros.
    private const int Relaxation = 1, PanelSize = 8;

    private readonly SuperLuLibrary library = For<T>();
    private SuperMatrix lower, upper;
    private Opaque statistics;

    // Pc, Pr and the elimination tree.
    private int* permutations;
    private T* vectors;
    private int order;
    private long bookedBytes;
    private bool hasStatistics, regular;

    ~SuperLu() => Free();

    /// <summary>
    /// Orders and factors a matrix in compressed columns, which must list its whole diagonal and no place twice.
    /// Returns false, with nothing to solve with, if a pivot was zero or the factors would not fit.
    /// </summary>
    /// <param name="starts">Where each column starts, and where the last ends.</param>
    /// <param name="rows">The row of each entry.</param>
    /// <param name="values">The entries.</param>
    /// <param name="diagonalThreshold">
    /// Below 1: order A + Aᵀ by minimum degree, and keep to diagonal pivots down to this share of their column. At 1: COLAMD and partial pivoting.
    /// </param>
    public bool Factor(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<T> values, double diagonalThreshold)
    {
        Validate(starts, rows, values);
        Free();
        int n = order = starts.Length - 1, info = 0;
        if (n > MostOrder || !TryBook(48L * rows.Length + 400L * n))
            return false;
        permutations = (int*)NativeMemory.Alloc(3 * (nuint)(n + 1), sizeof(int));
        int* tree = permutations + 2 * (n + 1);
        Options options = default;
        Opaque memory = default;
        SuperMatrix permuted = default;
        library.SetDefaultOptions(&options);
        (options.ColPerm, options.SymmetricMode, options.DiagPivotThresh) = diagonalThreshold < 1 ? (MinimumDegree, 1, diagonalThreshold) : (Colamd, 0, 1);
        fixed (int* pStarts = starts, pRows = rows)
        fixed (T* pValues = values)
        fixed (SuperMatrix* l = &lower, u = &upper)
        fixed (Opaque* stat = &statistics)
        {
            var store = new CompressedColumns { Count = rows.Length, Values = pValues, Rows = pRows, Starts = pStarts };
            SuperMatrix a = Describe(CompressedStype, n, &store);
            library.StatInit(stat);
            hasStatistics = true;
            library.GetPermC(options.ColPerm, &a, permutations);
            if (!TryBookFactors(starts, rows, diagonalThreshold < 1))
            {
                Free();
                return false;
            }
            NativeCalls.Observer?.Invoke("gstrf", n);
            library.SpPreorder(&options, &a, permutations, tree, &permuted);

            // The library allocates for itself: with a work array of ours it is faster, but crashes on some indefinite matrices.
            using ProviderCall call = ProviderCall.Begin();
            library.Gstrf(&options, &permuted, Relaxation, PanelSize, tree, null, 0, permutations, RowPermutation, l, u, &memory, stat, &info);
            library.DestroyCompColPermuted(&permuted);
        }
        if (!(regular = info == 0))
            Free();
        GC.KeepAlive(this);
        return regular;
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(Op op, MatrixSpan<T> b)
    {
        RequireFactors();
        Check.Shape<T>(b, order, b.Columns);
        int trans = op.Letter() == 'N' ? 0 : op == Op.Adjoint && Scalar.IsComplex<T>() ? 2 : 1, info;
        if (b.IsEmpty)
            return;
        NativeCalls.Observer?.Invoke("gstrs", order);
        if (trans == 0 && b.Columns == 1)
        {
            SolveOne(b.Column(0));
            return;
        }
        fixed (T* pb = b)
        fixed (SuperMatrix* l = &lower, u = &upper)
        fixed (Opaque* stat = &statistics)
        {
            var store = new DenseColumns { Stride = b.Stride, Values = pb };
            SuperMatrix sides = Describe(DenseStype, b.Columns, &store);
            using ProviderCall call = ProviderCall.Begin();
            library.Gstrs(trans, l, u, permutations, RowPermutation, &sides, stat, &info);
        }
        GC.KeepAlive(this);
        if (info != 0)
            throw new LapackException("gstrs", info, $"rejected its argument {-info}");
    }

    /// <summary>Writes the diagonal of U, with a sign changed if the permutations are odd, so that its product is the determinant.</summary>
    public void SignedPivots(Span<T> pivots)
    {
        RequireFactors();
        var l = (Supernodes*)lower.Store;
        for (int j = 0; j < order; j++)
            pivots[j] = ((T*)l->Values)[l->ValueStarts[j] + j - l->FirstColumn[l->SupernodeOfColumn[j]]];
        if (IsOdd(new(permutations, order)) != IsOdd(new(RowPermutation, order)))
            pivots[0] = -pivots[0];
        GC.KeepAlive(this);
    }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    private int* RowPermutation => permutations + order + 1;

    private bool TryBook(long bytes, long untouchedBytes = 0)
    {
        bool fits = MemoryBudget.TryTake(bytes);
        bookedBytes += fits ? bytes : 0;
        return fits && IsGranted(bytes + untouchedBytes);
    }

    /// <summary>The budget does not know of memory that is never touched, or of a system that never overcommits, and the library exits if <c>malloc</c> fails.</summary>
    private static bool IsGranted(long bytes)
    {
        try
        {
            NativeMemory.Free(NativeMemory.Alloc((nuint)bytes));
            return true;
        }
        catch (OutOfMemoryException)
        {
            return false;
        }
    }

    /// <summary>The arrays grow by half at a time and are copied as they do, and a pivot off the diagonal adds fill, so twice the factors' size is booked.</summary>
    private bool TryBookFactors(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, bool diagonalPivots)
    {
        long bytesPerEntry = 4 * (sizeof(T) + sizeof(int) / 2), most = Math.Min(MemoryBudget.Total / bytesPerEntry, int.MaxValue / 4);
        long entries = Fill.Count(starts, rows, new(permutations, order), diagonalPivots, most);
        return entries <= most && TryBook(entries * bytesPerEntry, untouchedBytes: FirstFill * 2L * (sizeof(T) + sizeof(int)) * rows.Length);
    }

    private void SolveOne(Span<T> b)
    {
        if (vectors == null)
            vectors = (T*)Pages.Allocate(2L * order * sizeof(T));
        for (int i = 0; i < order; i++)
            vectors[RowPermutation[i]] = b[i];
        SupernodalSolve.Run((Supernodes*)lower.Store, (CompressedColumns*)upper.Store, vectors, vectors + order);
        for (int i = 0; i < order; i++)
            b[i] = vectors[permutations[i]];
        GC.KeepAlive(this);
    }

    /// <summary>The library checks none of this, and reads outside its arrays when a column has no candidate for a pivot.</summary>
    private static void Validate(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<T> values)
    {
        int n = starts.Length - 1;
        if (n < 1 || starts[0] != 0 || starts[n] != rows.Length || values.Length != rows.Length || rows.Length > MostEntries || rows.ContainsAnyExceptInRange(0, n - 1))
            throw new ArgumentException($"These are not the compressed columns of a square matrix with at most {MostEntries} entries.");
        for (int j = 0; j < n; j++)
        {
            if (starts[j + 1] <= starts[j] || starts[j + 1] > rows.Length || !rows[starts[j]..starts[j + 1]].Contains(j))
                throw new ArgumentException($"Column {j} does not list its diagonal entry.");
            if (Check.FirstNonFinite(values[starts[j]..starts[j + 1]]) is >= 0 and int bad)
                throw Check.NotFinite("The matrix", values[starts[j] + bad], rows[starts[j] + bad], j);
        }
    }

    /// <summary>Follows the cycles, marking the entries seen by their complement, and restores them.</summary>
    private static bool IsOdd(Span<int> permutation)
    {
        int cycles = 0;
        for (int i = 0; i < permutation.Length; i++)
        {
            cycles += permutation[i] >= 0 ? 1 : 0;
            for (int j = i; permutation[j] >= 0; j = ~permutation[j])
                permutation[j] = ~permutation[j];
        }
        foreach (ref int entry in permutation)
            entry = ~entry;
        return (permutation.Length - cycles) % 2 == 1;
    }

    private SuperMatrix Describe(int storage, int columns, void* store) =>
        new() { Stype = storage, Dtype = Scalar.IsComplex<T>() ? 3 : 1, Rows = order, Columns = columns, Store = store };

    private void RequireFactors()
    {
        if (!regular)
            throw new InvalidOperationException("Factor must succeed first.");
    }

    private void Free()
    {
        fixed (SuperMatrix* l = &lower, u = &upper)
        fixed (Opaque* stat = &statistics)
        {
            if (l->Store != null)
                library.DestroySuperNodeMatrix(l);
            if (u->Store != null)
                library.DestroyCompColMatrix(u);
            if (hasStatistics)
                library.StatFree(stat);
        }
        NativeMemory.Free(permutations);
        Pages.Free(vectors, 2L * order * sizeof(T));
        MemoryBudget.Return(bookedBytes);
        permutations = null;
        vectors = null;
        (lower, upper, hasStatistics, regular, bookedBytes) = (default, default, false, false, 0);
    }
}
