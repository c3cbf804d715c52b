using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Adds columns of a child's remainder to those of its parent's front, in which the rows lie further apart.
/// </summary>
internal unsafe struct ExtendAdd<T> where T : unmanaged, INumberBase<T>
{
    // Fewer entries than this are added before another thread could help.
    private const int SharedFrom = 30_000;

    public required Trapezoid<T> Source, Target;

    /// <summary>The row of the target for each of the source, ascending.</summary>
    public required int* Places;

    public required int Rows, FirstColumn, EndColumn;

    public readonly void Apply()
    {
        const int Strip = Trapezoid<T>.Strip;
        int columns = EndColumn - FirstColumn;
        if ((long)columns * (Rows - FirstColumn) < 2 * SharedFrom)
        {
            AddColumns(FirstColumn, EndColumn);
            return;
        }
        Cores.For((columns + Strip - 1) / Strip, this, static (sum, strip) =>
        {
            int first = sum.FirstColumn + strip * Strip;
            sum.AddColumns(first, Math.Min(first + Strip, sum.EndColumn));
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void AddColumns(int first, int end)
    {
        int* places = Places;
        for (int j = first; j < end; j++)
        {
            T* from = Source.Column(j), to = Target.Column(places[j]);

            // Groups of rows count from the bottom, so that each column takes the same branches.
            nint i = Rows - 4;
            for (; i >= j; i -= 4)
            {
                nint top = places[i], bottom = places[i + 3];
                if (bottom - top == 3)
                {
                    AddFour((double*)(from + i), (double*)(to + top));
                    continue;
                }
                to[top] += from[i];
                to[places[i + 1]] += from[i + 1];
                to[places[i + 2]] += from[i + 2];
                to[bottom] += from[i + 3];
            }
            for (i += 3; i >= j; i--)
                to[places[i]] += from[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFour(double* from, double* to)
    {
        (Lanes256.Load(to) + Lanes256.Load(from)).Store(to);
        if (Scalar.IsComplex<T>())
            (Lanes256.Load(to + 4) + Lanes256.Load(from + 4)).Store(to + 4);
    }
}
