using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The unknowns that huge diagonal entries hold at zero. A method whose rounding errors go by the norm sees nothing
/// beside such entries, so it searches among the other unknowns, and its answer is judged on all.
/// </summary>
internal sealed class Penalties
{
    // From this ratio to all other entries on, leaving an unknown out costs fewer digits than its penalty would.
    private static readonly double Ratio = 1 / Math.Sqrt(Scalar.Epsilon);

    // For each unknown its place among the free ones, or −1.
    private readonly int[] places;

    private Penalties(int[] places, int free, double least)
    {
        this.places = places;
        Free = free;
        Least = least;
    }

    /// <summary>The number of unknowns without a penalty.</summary>
    public int Free { get; }

    /// <summary>The size of the smallest penalty.</summary>
    public double Least { get; }

    /// <summary>Null if no diagonal entries stand that far above all others.</summary>
    public static Penalties? Find(Matrix<double> a)
    {
        double[] diagonal = new double[a.Rows];
        for (int i = 0; i < diagonal.Length; i++)
            diagonal[i] = Math.Abs(a[i, i]);
        if (diagonal.Max() < Ratio * diagonal.Min())
            return null;
        SparseMatrix<double> matrix = a.ToSparse();
        double rest = 0, least = double.PositiveInfinity;
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
                rest = Math.Max(rest, matrix.RowIndices[k] == j ? 0 : Math.Abs(matrix.Values[k]));
        }
        if (!(diagonal.Max() >= Ratio * rest))
            return null;
        foreach (double entry in diagonal.Order())
        {
            if (rest > 0 && entry >= Ratio * rest)
                least = Math.Min(least, entry);
            rest = Math.Max(rest, entry);
        }
        int free = 0;
        int[] places = Array.ConvertAll(diagonal, entry => entry < least ? free++ : -1);
        return free > 0 && free < places.Length ? new(places, free, least) : null;
    }

    public bool Holds(int unknown) => places[unknown] < 0;

    /// <summary>A vector of the free unknowns, with zeros for the others.</summary>
    public double[] Extend(ReadOnlySpan<double> free)
    {
        double[] whole = new double[places.Length];
        for (int i = 0; i < whole.Length; i++)
            whole[i] = Holds(i) ? 0 : free[places[i]];
        return whole;
    }

    /// <summary>The rows of the free unknowns.</summary>
    public Matrix<double> RestrictRows(Matrix<double> matrix)
    {
        double[,] rows = new double[Free, matrix.Columns];
        for (int i = 0; i < places.Length; i++)
        {
            for (int j = 0; j < matrix.Columns && !Holds(i); j++)
                rows[places[i], j] = matrix[i, j];
        }
        return rows;
    }

    /// <summary>The rows and columns of the free unknowns.</summary>
    public Matrix<double> Restrict(Matrix<double> matrix)
    {
        var entries = new EntryList(Free);
        DelaySystem.ForEachEntry(matrix, (i, j, entry) =>
        {
            if (places[i] >= 0 && places[j] >= 0)
                entries.Add(places[i], places[j], entry.Real);
        });
        return entries.ToSparse().Compact();
    }
}
