using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The base case of <see cref="TriangularSylvester"/>, a column at a time: subtract the solved columns, then substitute
/// back through A + bⱼⱼ I. The two columns of a real 2 × 2 block of B are solved as one complex column.
/// </summary>
internal static unsafe class SylvesterTile<T, TLanes> where T : unmanaged, INumberBase<T> where TLanes : unmanaged, ILanes<TLanes>
{
    private const int Size = TriangularSylvester.TileSize;

    private static int PerRegister => sizeof(TLanes) / sizeof(T);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c)
    {
        // Padded copies let every loop run in whole registers. Rows beyond the tile hold rubbish that nothing reads back.
        using var scratch = Scratch.Open();
        var packed = (T*)Unsafe.AsPointer(ref scratch.Vector<T>((2 * Size + 2) * Size)[0]);
        T* x = packed + Size * Size, first = x + Size * Size, second = first + Size;
        int rows = c.Rows;
        new Span<T>(packed, (2 * Size + 2) * Size).Clear();
        for (int i = 0; i < rows; i++)
            a.Column(i).CopyTo(new Span<T>(packed + i * Size, Size));

        for (int j = 0; j < c.Columns; j++)
        {
            T* solution = x + j * Size;
            RightHandSide(c.Column(j), x, b.Column(j)[..j], first);
            if (!SchurForm.StartsPair(b, j))
            {
                SubstituteBack(packed, rows, b[j, j], new OneColumn(first, solution));
                continue;
            }

            // With B = [d p; q d] and s = √(−q/p), the vector x₁ + i s x₂ solves a system with the shift d + i s p.
            RightHandSide(c.Column(j + 1), x, b.Column(j + 1)[..j], second);
            double p = Scalar.Real(b[j, j + 1]), s = Math.Sqrt(Scalar.Abs(b[j + 1, j])) / Math.Sqrt(Math.Abs(p));
            SubstituteBack(packed, rows, new Complex(Scalar.Real(b[j, j]), s * p), new TwoColumns((double*)first, (double*)solution, s));
            j++;
        }
        for (int j = 0; j < c.Columns; j++)
            new ReadOnlySpan<T>(x + j * Size, rows).CopyTo(c.Column(j));
    }

    /// <summary>result ← c − X b, four registers at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RightHandSide(ReadOnlySpan<T> c, T* x, ReadOnlySpan<T> b, T* result)
    {
        int w = TLanes.Count;
        c.CopyTo(new Span<T>(result, Size));
        for (int row = 0; row < c.Length; row += 4 * PerRegister)
        {
            double* sum = (double*)(result + row), column = (double*)(x + row);
            TLanes s0 = TLanes.Load(sum), s1 = TLanes.Load(sum + w), s2 = TLanes.Load(sum + 2 * w), s3 = TLanes.Load(sum + 3 * w);
            foreach (T weight in b)
            {
                var factor = new LaneFactor<T, TLanes>(-weight);
                s0 = factor.AddTo(s0, TLanes.Load(column));
                s1 = factor.AddTo(s1, TLanes.Load(column + w));
                s2 = factor.AddTo(s2, TLanes.Load(column + 2 * w));
                s3 = factor.AddTo(s3, TLanes.Load(column + 3 * w));
                column = (double*)((T*)column + Size);
            }
            s0.Store(sum);
            s1.Store(sum + w);
            s2.Store(sum + 2 * w);
            s3.Store(sum + 3 * w);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubstituteBack<TValue, TColumn>(T* a, int rows, TValue shift, TColumn column)
        where TValue : unmanaged, INumberBase<TValue> where TColumn : struct, IColumn<TValue>
    {
        for (int i = rows - 1; i >= 0; i--)
        {
            T* right = a + i * Size, left = right - Size;
            TValue a22 = Scalar.Convert<T, TValue>(right[i]) + shift;
            if (Scalar.IsComplex<T>() || i == 0 || T.IsZero(left[i]))
            {
                column.Eliminate(i, right, column[i] * Reciprocal(a22));
                continue;
            }

            // Cramer's rule is forward stable for two unknowns, and keeps the division off the chain of dependent steps.
            TValue a11 = Scalar.Convert<T, TValue>(left[i - 1]) + shift;
            TValue inverse = Reciprocal(a11 * a22 - Scalar.Convert<T, TValue>(right[i - 1] * left[i]));
            TValue c1 = column[i - 1], c2 = column[i];
            TValue x1 = a22 * inverse * c1 - Scalar.Times(right[i - 1], inverse) * c2;
            TValue x2 = a11 * inverse * c2 - Scalar.Times(left[i], inverse) * c1;
            column.Eliminate(--i, left, x1, x2);
        }
    }

    /// <summary>Without guards: the factors are scaled, and an overflow shows in the result, which the caller checks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TValue Reciprocal<TValue>(TValue value) where TValue : unmanaged
    {
        Complex z = Scalar.ToComplex(value);
        return Scalar.IsComplex<TValue>()
            ? Scalar.Times(1 / (z.Real * z.Real + z.Imaginary * z.Imaginary), Scalar.Conjugate(value))
            : Scalar.From<TValue>(1 / z.Real);
    }

    /// <summary>The right-hand side of one substitution, and the place for its solution.</summary>
    private interface IColumn<TValue>
    {
        TValue this[int row] { get; }

        /// <summary>Stores an unknown, and subtracts its column of A from the rows above.</summary>
        void Eliminate(int row, T* a, TValue x);

        /// <summary>The same for two unknowns and two columns of A.</summary>
        void Eliminate(int row, T* a, TValue x1, TValue x2);
    }

    private readonly struct OneColumn(T* work, T* solution) : IColumn<T>
    {
        public T this[int row] => work[row];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Eliminate(int row, T* a, T x)
        {
            solution[row] = x;
            var factor = new LaneFactor<T, TLanes>(-x);
            for (nint i = (row - 1) & -PerRegister; i >= 0; i -= PerRegister)
                factor.AddTo(TLanes.Load((double*)(work + i)), TLanes.Load((double*)(a + i))).Store((double*)(work + i));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Eliminate(int row, T* a, T x1, T x2)
        {
            solution[row] = x1;
            solution[row + 1] = x2;
            LaneFactor<T, TLanes> first = new(-x1), second = new(-x2);
            for (nint i = (row - 1) & -PerRegister; i >= 0; i -= PerRegister)
                second.AddTo(first.AddTo(TLanes.Load((double*)(work + i)), TLanes.Load((double*)(a + i))), TLanes.Load((double*)(a + Size + i))).Store((double*)(work + i));
        }
    }

    /// <summary>Two neighbouring real columns as the real part and the scaled imaginary part of a complex one.</summary>
    private readonly struct TwoColumns(double* work, double* solution, double scale) : IColumn<Complex>
    {
        private readonly double inverseScale = 1 / scale;

        public Complex this[int row] => new(work[row], scale * work[Size + row]);

        private OneColumn Real => new((T*)work, (T*)solution);

        private OneColumn Imaginary => new((T*)(work + Size), (T*)(solution + Size));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Eliminate(int row, T* a, Complex x)
        {
            Real.Eliminate(row, a, Scalar.From<T>(x.Real));
            Imaginary.Eliminate(row, a, Scalar.From<T>(x.Imaginary * inverseScale));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Eliminate(int row, T* a, Complex x1, Complex x2)
        {
            Real.Eliminate(row, a, Scalar.From<T>(x1.Real), Scalar.From<T>(x2.Real));
            Imaginary.Eliminate(row, a, Scalar.From<T>(x1.Imaginary * inverseScale), Scalar.From<T>(x2.Imaginary * inverseScale));
        }
    }
}
