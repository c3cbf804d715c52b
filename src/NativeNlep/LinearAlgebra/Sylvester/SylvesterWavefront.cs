using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The base case of <see cref="TriangularSylvester"/>. Within a tile of X each unknown waits for the one before, but the tiles of one
/// diagonal wait only for earlier diagonals. So they are solved side by side, one in each lane of a register.
/// </summary>
internal readonly unsafe ref struct SylvesterWavefront<T>(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c) : ILaneKernel where T : unmanaged, INumberBase<T>
{
    private const int Side = TiledMatrix<T>.Side, Plane = TiledMatrix<T>.Plane;

    // The eigenvalue of an added row, far from all that are real.
    private const double Dummy = 1e6;

    private readonly ReadOnlyMatrixSpan<T> a = a, b = b;
    private readonly MatrixSpan<T> c = c;

    private static int Entries => (int)TiledMatrix<T>.Down;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> rows = Spread(a, scratch), columns = Spread(b, scratch);
        TiledMatrix<T> left = new(rows.Length, rows.Length, scratch), right = new(columns.Length, columns.Length, scratch), x = new(rows.Length, columns.Length, scratch);
        left.Load(a, rows, rows, upper: true);
        right.Load(b, columns, columns, upper: true);
        x.Load(c, rows, columns, upper: false);
        for (int j = 0; j < columns.Length && !Scalar.IsComplex<T>(); j += 2)
        {
            double* block = right[j / Side, j / Side] + j % Side * (Side + 1);
            block[1] = block[1] == 0 ? 0 : Math.Sqrt(Math.Abs(block[1])) / Math.Sqrt(Math.Abs(block[Side]));
        }
        int down = rows.Length / Side, across = columns.Length / Side, stride = Math.Max(down, across) + TLanes.Count;
        double* ofLeft = Diagonal(left, rows, stride, scratch), ofRight = Diagonal(right, columns, stride, scratch);
        var lanes = (double*)Unsafe.AsPointer(ref scratch.Vector<double>(Entries * TLanes.Count)[0]);
        new Span<double>(lanes, Entries * TLanes.Count).Clear();

        // From the bottom left corner to the top right one. A diagonal holds the tiles (j − offset, j).
        for (int offset = 1 - down; offset < across; offset++)
        {
            for (int first = Math.Max(offset, 0), end = Math.Min(across, down + offset); first < end; first += TLanes.Count)
            {
                int count = Math.Min(TLanes.Count, end - first);
                for (int lane = 0, j = first, i = j - offset; lane < count; lane++, i++, j++)
                {
                    Subtract<TLanes>(x[i, j], left[i, i + 1], left.Across, x[i + 1, j], down - 1 - i);
                    Subtract<TLanes>(x[i, j], x[i, 0], x.Across, right[0, j], j);
                    Copy(x[i, j], 1, lanes + lane, TLanes.Count);
                }
                new SylvesterTiles<TLanes>(ofLeft + first - offset, ofRight + first, stride, lanes).Solve<T>();
                for (int lane = 0; lane < count; lane++)
                    Copy(lanes + lane, TLanes.Count, x[first + lane - offset, first + lane], 1);
            }
        }
        x.Store(c, rows, columns);
    }

    /// <summary>Lists the rows of a Schur form, with −1 added wherever that makes a 2 × 2 block start at an even place, and to fill the last tile.</summary>
    private static Span<int> Spread(ReadOnlyMatrixSpan<T> form, Scratch scratch)
    {
        Span<int> places = scratch.Vector<int>(2 * form.Rows + Side);
        places.Fill(-1);
        int count = 0;
        for (int i = 0; i < form.Rows; i++)
        {
            count += SchurForm.StartsPair(form, i) ? count % 2 : 0;
            places[count++] = i;
        }
        return places[..((count + Side - 1) & -Side)];
    }

    /// <summary>The diagonal tiles with their entries regrouped: first one entry of all tiles, then the next.</summary>
    private static double* Diagonal(TiledMatrix<T> form, ReadOnlySpan<int> rows, int stride, Scratch scratch)
    {
        Span<double> grouped = scratch.Vector<double>(Entries * stride);
        var start = (double*)Unsafe.AsPointer(ref grouped[0]);
        grouped.Clear();
        for (int tile = 0; tile < rows.Length / Side; tile++)
            Copy(form[tile, tile], 1, start + tile, stride);
        for (int i = 0; i < rows.Length; i++)
            grouped[i % Side * (Side + 1) * stride + i / Side] += rows[i] < 0 ? Dummy : 0;
        return start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(double* from, nint fromStep, double* to, nint toStep)
    {
        for (int k = 0; k < Entries; k += 4, from += 4 * fromStep, to += 4 * toStep)
            (to[0], to[toStep], to[2 * toStep], to[3 * toStep]) = (from[0], from[fromStep], from[2 * fromStep], from[3 * fromStep]);
    }

    /// <summary>Subtracts from a tile the product of a row of tiles and a column of tiles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract<TLanes>(double* tile, double* row, nint across, double* column, int count) where TLanes : unmanaged, ILanes<TLanes>
    {
        AddProduct<TLanes>(tile, -1, row, across, column, count);
        if (!Scalar.IsComplex<T>())
            return;
        AddProduct<TLanes>(tile + Plane, -1, row, across, column + Plane, count);
        AddProduct<TLanes>(tile, +1, row + Plane, across, column + Plane, count);
        AddProduct<TLanes>(tile + Plane, -1, row + Plane, across, column, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddProduct<TLanes>(double* plane, double sign, double* row, nint across, double* column, int count) where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int i = 0; i < Side; i += TLanes.Count)
        {
            TLanes s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
            for (double* u = row + i, v = column, end = column + count * TiledMatrix<T>.Down; v < end; u += across - Plane, v += TiledMatrix<T>.Down - Side)
            {
                for (double* last = v + Side; v < last; u += Side, v++)
                {
                    TLanes x = TLanes.Load(u);
                    s0 = s0.AddProduct(x, v);
                    s1 = s1.AddProduct(x, v + Side);
                    s2 = s2.AddProduct(x, v + 2 * Side);
                    s3 = s3.AddProduct(x, v + 3 * Side);
                    s4 = s4.AddProduct(x, v + 4 * Side);
                    s5 = s5.AddProduct(x, v + 5 * Side);
                    s6 = s6.AddProduct(x, v + 6 * Side);
                    s7 = s7.AddProduct(x, v + 7 * Side);
                }
            }
            TLanes factor = TLanes.Broadcast(sign);
            AddPair(plane + i, factor, s0, s1);
            AddPair(plane + i + 2 * Side, factor, s2, s3);
            AddPair(plane + i + 4 * Side, factor, s4, s5);
            AddPair(plane + i + 6 * Side, factor, s6, s7);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPair<TLanes>(double* columns, TLanes factor, TLanes first, TLanes second) where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes.Load(columns).AddProduct(factor, first).Store(columns);
        TLanes.Load(columns + Side).AddProduct(factor, second).Store(columns + Side);
    }
}
