using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The two products of Gram-Schmidt, between a tall V and a few vectors W. A real <c>gemm</c> would spend most of its time
/// repacking V, so these read it in place, four columns against two vectors at a time. A complex one has enough arithmetic to hide that.
/// </summary>
internal static unsafe class Skinny
{
    private const int Widest = 8;

    private interface IKernel
    {
        /// <summary>Whether the kernel writes to C rather than to W.</summary>
        static abstract bool Measures { get; }
    }

    /// <summary>C ← C + Vᴴ W.</summary>
    public static void AddComponents<T>(ReadOnlyMatrixSpan<T> v, MatrixSpan<T> w, MatrixSpan<T> c) where T : unmanaged, INumberBase<T>
    {
        if (Scalar.IsComplex<T>() || w.Columns > Widest)
            Dense.Multiply(Op.Adjoint, Op.None, T.One, v, w, T.One, c);
        else
            Run<T, Measure>(v, w, c);
    }

    /// <summary>W ← W − V C.</summary>
    public static void SubtractComponents<T>(ReadOnlyMatrixSpan<T> v, MatrixSpan<T> w, MatrixSpan<T> c) where T : unmanaged, INumberBase<T>
    {
        if (Scalar.IsComplex<T>() || w.Columns > Widest)
            Dense.Multiply(Op.None, Op.None, -T.One, v, c, T.One, w);
        else
            Run<T, Subtract>(v, w, c);
    }

    private static void Run<T, TKernel>(ReadOnlyMatrixSpan<T> v, MatrixSpan<T> w, MatrixSpan<T> c) where T : unmanaged where TKernel : struct, IKernel
    {
        Check.Shape(v, w.Rows, c.Rows);
        Check.Shape<T>(c, v.Columns, w.Columns);
        fixed (T* pv = v, pw = w, pc = c)
        {
            var all = new Operands((double*)pv, v.Stride, (double*)pw, w.Stride, (double*)pc, c.Stride, v.Rows);
            if (Vector512.IsHardwareAccelerated)
                Tiles<TKernel, Lanes512>(all, v.Columns, w.Columns);
            else if (Vector256.IsHardwareAccelerated)
                Tiles<TKernel, Lanes256>(all, v.Columns, w.Columns);
            else
                Tiles<TKernel, Lanes128>(all, v.Columns, w.Columns);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tiles<TKernel, TLanes>(in Operands all, int columns, int vectors) where TKernel : struct, IKernel where TLanes : unmanaged, ILanes<TLanes>
    {
        int j = 0;
        for (; j + 4 <= columns; j += 4)
        {
            int k = 0;
            for (; k + 2 <= vectors; k += 2)
                Tile<TKernel, TLanes, TwoVectors>(all.At(j, k));
            if (k < vectors)
                Tile<TKernel, TLanes, OneVector>(all.At(j, k));
        }
        for (; j < columns; j++)
        {
            for (int k = 0; k < vectors; k++)
            {
                Operands one = all.At(j, k);
                if (TKernel.Measures)
                    *one.C += Vectors.Dot(new ReadOnlySpan<double>(one.V, one.Rows), new(one.W, one.Rows));
                else
                    Vectors.Add(-*one.C, new(one.V, one.Rows), new(one.W, one.Rows));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tile<TKernel, TLanes, TWidth>(in Operands tile) where TKernel : struct, IKernel where TLanes : unmanaged, ILanes<TLanes> where TWidth : struct, IVectorCount
    {
        nint step = tile.StrideV, rows = tile.Rows, i = 0;
        double* v0 = tile.V, v1 = v0 + step, v2 = v1 + step, v3 = v2 + step, w0 = tile.W, w1 = w0 + tile.StrideW, c0 = tile.C, c1 = c0 + tile.StrideC;

        // Eight registers hold either the sums or the negated coefficients.
        TLanes a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
        if (!TKernel.Measures)
        {
            (a0, a1, a2, a3) = (TLanes.Broadcast(-c0[0]), TLanes.Broadcast(-c0[1]), TLanes.Broadcast(-c0[2]), TLanes.Broadcast(-c0[3]));
            if (TWidth.IsTwo)
                (b0, b1, b2, b3) = (TLanes.Broadcast(-c1[0]), TLanes.Broadcast(-c1[1]), TLanes.Broadcast(-c1[2]), TLanes.Broadcast(-c1[3]));
        }
        for (nint ahead = 4 * step; i + TLanes.Count <= rows; i += TLanes.Count, ahead += TLanes.Count)
        {
            if (Sse.IsSupported)
            {
                Sse.Prefetch1(v0 + ahead);
                Sse.Prefetch1(v1 + ahead);
                Sse.Prefetch1(v2 + ahead);
                Sse.Prefetch1(v3 + ahead);
            }
            TLanes x0 = TLanes.Load(v0 + i), x1 = TLanes.Load(v1 + i), x2 = TLanes.Load(v2 + i), x3 = TLanes.Load(v3 + i), y = TLanes.Load(w0 + i);
            if (TKernel.Measures)
                (a0, a1, a2, a3) = (a0.AddProduct(x0, y), a1.AddProduct(x1, y), a2.AddProduct(x2, y), a3.AddProduct(x3, y));
            else
                y.AddProduct(x0, a0).AddProduct(x1, a1).AddProduct(x2, a2).AddProduct(x3, a3).Store(w0 + i);
            if (!TWidth.IsTwo)
                continue;
            y = TLanes.Load(w1 + i);
            if (TKernel.Measures)
                (b0, b1, b2, b3) = (b0.AddProduct(x0, y), b1.AddProduct(x1, y), b2.AddProduct(x2, y), b3.AddProduct(x3, y));
            else
                y.AddProduct(x0, b0).AddProduct(x1, b1).AddProduct(x2, b2).AddProduct(x3, b3).Store(w1 + i);
        }
        if (TKernel.Measures)
        {
            (c0[0], c0[1], c0[2], c0[3]) = (c0[0] + a0.Sum(), c0[1] + a1.Sum(), c0[2] + a2.Sum(), c0[3] + a3.Sum());
            if (TWidth.IsTwo)
                (c1[0], c1[1], c1[2], c1[3]) = (c1[0] + b0.Sum(), c1[1] + b1.Sum(), c1[2] + b2.Sum(), c1[3] + b3.Sum());
        }

        for (; i < rows; i++)
        {
            for (int k = 0; k < (TWidth.IsTwo ? 2 : 1); k++)
            {
                double* c = k == 0 ? c0 : c1, w = (k == 0 ? w0 : w1) + i;
                if (TKernel.Measures)
                    (c[0], c[1], c[2], c[3]) = (c[0] + v0[i] * *w, c[1] + v1[i] * *w, c[2] + v2[i] * *w, c[3] + v3[i] * *w);
                else
                    *w -= v0[i] * c[0] + v1[i] * c[1] + v2[i] * c[2] + v3[i] * c[3];
            }
        }
    }

    private readonly struct Operands(double* v, nint strideV, double* w, nint strideW, double* c, nint strideC, int rows)
    {
        public readonly double* V = v, W = w, C = c;
        public readonly nint StrideV = strideV, StrideW = strideW, StrideC = strideC;
        public readonly int Rows = rows;

        public Operands At(int column, int vector) => new(V + column * StrideV, StrideV, W + vector * StrideW, StrideW, C + column + vector * StrideC, StrideC, Rows);
    }

    private readonly struct Measure : IKernel
    {
        public static bool Measures => true;
    }

    private readonly struct Subtract : IKernel
    {
        public static bool Measures => false;
    }
}
