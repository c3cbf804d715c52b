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
        int j = first;
        for (; j + 1 < end; j += 2)
            AddColumns<TwoVectors>(j);
        if (j < end)
            AddColumns<OneVector>(j);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void AddColumns<TWidth>(int column) where TWidth : struct, IVectorCount
    {
        int* places = Places;
        int last = TWidth.IsTwo ? column + 1 : column;
        T* from = Source.Column(column), to = Target.Column(places[column]);
        T* nextFrom = Source.Column(last), nextTo = Target.Column(places[last]);
        if (TWidth.IsTwo)
            to[places[column]] += from[column];

        // Groups of rows count from the bottom, so that each column takes the same branches.
        nint i = last;
        for (nint odd = last + ((Rows - last) & 3); i < odd; i++)
        {
            to[places[i]] += from[i];
            if (TWidth.IsTwo)
                nextTo[places[i]] += nextFrom[i];
        }
        for (nint rows = Rows; i < rows; i += 4)
        {
            nint top = places[i], bottom = places[i + 3];
            if (bottom - top == 3)
            {
                AddFour((double*)(from + i), (double*)(to + top));
                if (TWidth.IsTwo)
                    AddFour((double*)(nextFrom + i), (double*)(nextTo + top));
                continue;
            }
            AddApart(from + i, to, top, places[i + 1], places[i + 2], bottom);
            if (TWidth.IsTwo)
                AddApart(nextFrom + i, nextTo, top, places[i + 1], places[i + 2], bottom);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddApart(T* from, T* to, nint first, nint second, nint third, nint fourth)
    {
        to[first] += from[0];
        to[second] += from[1];
        to[third] += from[2];
        to[fourth] += from[3];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFour(double* from, double* to)
    {
        (Lanes256.Load(to) + Lanes256.Load(from)).Store(to);
        if (Scalar.IsComplex<T>())
            (Lanes256.Load(to + 4) + Lanes256.Load(from + 4)).Store(to + 4);
    }
}
