using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The sizes of A, B and C in a typical row of an equation, which give λ and μ their units. Unlike norms, they are not
/// set by a few rows that hold a penalty or belong to the finest cells of a mesh.
/// </summary>
/// <param name="A">The typical sum of the sizes of A's entries in a row.</param>
/// <param name="B">That of B, in the ratio to A that rows typically have, whatever their own scales are.</param>
/// <param name="C">That of C, likewise.</param>
/// <param name="Stiffness">By how much A outweighs B and C more in its stiffest row than in a typical one.</param>
internal readonly record struct RowSizes(double A, double B, double C, double Stiffness)
{
    // Penalties make rows stiff, and on a small grid most rows lie on the edge. So the typical row is sought a tenth of the
    // way up from the softest.
    private const int Rank = 10;

    // So many rows place it well enough.
    private const int MostSampled = 255;

    /// <summary>Whether errors in proportion to the stiffest row would cost a typical one half its digits.</summary>
    public bool IsStiff => Stiffness * Math.Sqrt(Scalar.Epsilon) > 1;

    public static RowSizes Of(Matrix a, Matrix b, Matrix c)
    {
        using var scratch = Scratch.Open();
        Span<double> ones = scratch.Vector<double>(a.Rows);
        MatrixSpan<double> sums = scratch.Matrix<double>(a.Rows, 3);
        ones.Fill(1);
        sums.Clear();
        a.AddSizes(Op.None, 1, ones, sums.Column(0));
        b.AddSizes(Op.None, 1, ones, sums.Column(1));
        c.AddSizes(Op.None, 1, ones, sums.Column(2));

        double sizeA = TypicalRatio(sums.Column(0), ones);
        double sizeB = Beside(sizeA, sums.Column(0), sums.Column(1)) ?? TypicalRatio(sums.Column(1), ones);
        double sizeC = Beside(sizeA, sums.Column(0), sums.Column(2))
            ?? Beside(sizeB, sums.Column(1), sums.Column(2))
            ?? TypicalRatio(sums.Column(2), ones);

        double stiffness = 1;
        for (int i = 0; i < a.Rows; i++)
        {
            double weight = double.MaxNumber(sums[i, 1] / sizeB, sums[i, 2] / sizeC);
            if (weight > 0)
                stiffness = double.MaxNumber(stiffness, sums[i, 0] / sizeA / weight);
        }
        return new(sizeA, sizeB, sizeC, stiffness);
    }

    /// <summary>The size of a second matrix beside a first one of a given size; null if they share no row.</summary>
    private static double? Beside(double size, ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        TypicalRatio(first, second) is > 0 and double ratio ? size / ratio : null;

    /// <summary>Among the rows in which neither vanishes; 0 if there is none.</summary>
    private static double TypicalRatio(ReadOnlySpan<double> above, ReadOnlySpan<double> below)
    {
        using var scratch = Scratch.Open();
        Span<double> ratios = scratch.Vector<double>(above.Length);
        int count = 0;
        for (int i = 0; i < above.Length; i++)
        {
            if (above[i] / below[i] is > 0 and < double.PositiveInfinity and double ratio)
                ratios[count++] = ratio;
        }
        int sampled = Math.Min(count, MostSampled);
        for (int i = 0; i < sampled; i++)
            ratios[i] = ratios[(int)((long)i * count / sampled)];
        ratios[..sampled].Sort();
        return count > 0 ? ratios[(sampled - 1) / Rank] : 0;
    }
}
