using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>How the sums of a <see cref="SparsePanel"/> are formed.</summary>
internal enum Summation
{
    Plain,

    /// <summary>In double-double, rounded once.</summary>
    Accurate,

    /// <summary>With the sizes of all entries.</summary>
    OfSizes,
}

/// <summary>
/// Y ← α Aᵀ X + β Y for a real sparse A and several vectors. A row of X lies in one register, so that A is read once
/// for all of them, and the rows of Y are independent, so that the cores share them.
/// </summary>
internal unsafe ref struct SparsePanel
{
    private const int Widest = 8;

    private SparseMatrix<double> matrix;
    private Summation summation;
    private double alpha, beta;
    private double* input, rows, output;
    private nint inputStride, outputStride;
    private int columns, partsOfEntry, parts;

    public static void Multiply<T>(SparseMatrix<double> a, double alpha, ReadOnlyMatrixSpan<T> x, double beta,
        MatrixSpan<T> y, Summation summation = Summation.Plain) where T : unmanaged
    {
        using var scratch = Scratch.Open();
        int partsOfEntry = sizeof(T) / sizeof(double);
        int widest = Vector512.IsHardwareAccelerated ? Widest : Vector256.IsHardwareAccelerated ? 4 : 2;
        fixed (double* rows = scratch.Vector<double>(MemoryLimit.Entries<double>(x.Rows, widest)))
        {
            for (int first = 0; first < x.Columns; first += widest / partsOfEntry)
            {
                Range taken = first..Math.Min(first + widest / partsOfEntry, x.Columns);
                fixed (T* input = x[.., taken], output = y[.., taken])
                {
                    var panel = new SparsePanel
                    {
                        matrix = a,
                        summation = summation,
                        alpha = alpha,
                        beta = beta,
                        input = (double*)input,
                        inputStride = x.Stride,
                        rows = rows,
                        output = (double*)output,
                        outputStride = (nint)y.Stride * partsOfEntry,
                        columns = taken.End.Value - first,
                        partsOfEntry = partsOfEntry,
                        parts = Dense.Parts(4.0 * a.Values.Length),
                    };
                    Cores.For(panel.parts, panel, static (panel, part) => panel.Interleave<T>(part));
                    Cores.For(panel.parts, panel, static (panel, part) => panel.Run(part));
                }
            }
        }
    }

    private readonly int Width => Math.Max((int)BitOperations.RoundUpToPowerOf2((uint)(columns * partsOfEntry)), 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Interleave<T>(int part) where T : unmanaged
    {
        int width = Width / partsOfEntry, count = columns;
        Range share = Cores.Part(matrix.Rows, parts, part);
        nint stride = inputStride, first = share.Start.Value, end = share.End.Value;
        T* from = (T*)input, to = (T*)rows;
        for (nint i = first; i < end; i++)
        {
            for (nint c = 0; c < width; c++)
                to[i * width + c] = c < count ? from[i + c * stride] : default;
        }
        for (nint k = first * Width, stop = summation == Summation.OfSizes ? end * Width : 0; k < stop; k++)
            rows[k] = Math.Abs(rows[k]);
    }

    private readonly void Run(int part)
    {
        Range share = Cores.Part(matrix.Columns, parts, part);
        matrix.RequireIndicesInRange(share);
        if (Width == Widest)
            Run<Lanes512>(share);
        else if (Width == 4)
            Run<Lanes256>(share);
        else
            Run<Lanes128>(share);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Run<TLanes>(Range share) where TLanes : unmanaged, ILanes<TLanes>
    {
        double* total = stackalloc double[Widest];
        TLanes factor = TLanes.Broadcast(alpha);
        (nint stride, int count, int each, double old) = (outputStride, columns, partsOfEntry, beta);
        fixed (int* starts = matrix.Starts, rowOf = matrix.RowIndices)
        fixed (double* values = matrix.Values)
        {
            for (nint j = share.Start.Value; j < share.End.Value; j++)
            {
                (factor * Sum<TLanes>(rowOf + starts[j], values + starts[j], starts[j + 1] - starts[j])).Store(total);
                double* to = output + j * each, from = total;
                for (int c = 0; c < count; c++, to += stride, from += each)
                {
                    to[0] = old == 0 ? from[0] : from[0] + old * to[0];
                    if (each == 2)
                        to[1] = old == 0 ? from[1] : from[1] + old * to[1];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly TLanes Sum<TLanes>(int* rowOf, double* values, nint count) where TLanes : unmanaged, ILanes<TLanes>
    {
        double* x = rows;
        TLanes sum = default, other = default;
        nint k = 0;
        if (summation == Summation.Accurate)
        {
            AccurateSum<TLanes> accurate = default;
            for (; k < count; k++)
                accurate.Add(values[k], TLanes.Load(x + (nint)rowOf[k] * TLanes.Count));
            return accurate.Total;
        }
        for (; summation == Summation.OfSizes && k < count; k++)
            sum = sum.AddProduct(TLanes.Load(x + (nint)rowOf[k] * TLanes.Count), TLanes.Broadcast(Math.Abs(values[k])));
        for (; k + 1 < count; k += 2)
        {
            sum = sum.AddProduct(TLanes.Load(x + (nint)rowOf[k] * TLanes.Count), values + k);
            other = other.AddProduct(TLanes.Load(x + (nint)rowOf[k + 1] * TLanes.Count), values + k + 1);
        }
        if (k < count)
            sum = sum.AddProduct(TLanes.Load(x + (nint)rowOf[k] * TLanes.Count), values + k);
        return sum + other;
    }
}
