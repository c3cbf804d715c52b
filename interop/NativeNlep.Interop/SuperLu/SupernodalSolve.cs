using System.Runtime.CompilerServices;
using static NativeNlep.Interop.SuperLuLibrary;

namespace NativeNlep.Interop;

/// <summary>
/// Substitution with SuperLU's factors, for one vector. Its own <c>gstrs</c> calls <c>trsm</c> for each supernode,
/// and OpenBLAS takes a lock for every such call, so that two threads would hardly be faster than one.
/// </summary>
internal static unsafe class SupernodalSolve
{
    /// <summary>x ← U⁻¹ L⁻¹ x. The buffer is as long as x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T>(Supernodes* l, CompressedColumns* u, T* x, T* buffer) where T : unmanaged, INumberBase<T>
    {
        for (int node = 0; node <= l->Last; node++)
        {
            int first = l->FirstColumn[node], width = l->FirstColumn[node + 1] - first, height = l->RowStarts[first + 1] - l->RowStarts[first];
            int* rows = l->Rows + l->RowStarts[first];
            T* block = (T*)l->Values + l->ValueStarts[first];
            for (int i = 0; i < height; i++)
                buffer[i] = x[rows[i]];
            for (int j = 0; j < width; j++)
                Subtract(buffer[j], block + (long)j * height + j + 1, buffer + j + 1, height - j - 1);
            for (int i = 0; i < height; i++)
                x[rows[i]] = buffer[i];
        }
        for (int node = l->Last; node >= 0; node--)
        {
            int first = l->FirstColumn[node], height = l->RowStarts[first + 1] - l->RowStarts[first];
            for (int column = l->FirstColumn[node + 1] - 1; column >= first; column--)
            {
                T* entries = (T*)l->Values + l->ValueStarts[first] + (long)(column - first) * height;
                T unknown = x[column] /= entries[column - first];
                Subtract(unknown, entries, x + first, column - first);
                for (int k = u->Starts[column], end = u->Starts[column + 1]; k < end; k++)
                    x[u->Rows[k]] -= unknown * ((T*)u->Values)[k];
            }
        }
    }

    /// <summary>y ← y − α x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract<T>(T alpha, T* x, T* y, int length) where T : unmanaged, INumberBase<T>
    {
        int i = 0;
        for (; !Scalar.IsComplex<T>() && i + Vector<double>.Count <= length; i += Vector<double>.Count)
            (Vector.Load((double*)(y + i)) - Scalar.Real(alpha) * Vector.Load((double*)(x + i))).Store((double*)(y + i));
        for (; i < length; i++)
            y[i] -= alpha * x[i];
    }
}
