using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

/// <summary>
/// The Brusselator on (0, 1) with fixed ends, linearised at its steady state: u′ = d₁u″ + (β − 1)u + α²v, v′ = d₂v″ − βu − α²v, with β = β₀ + μ.
/// Central differences on equal cells, with u and v interleaved. With the default coefficients every entry is exact in binary.
/// </summary>
internal sealed record Brusselator(int Points, double Beta = 4, double D1 = 1.0 / 32, double D2 = 1.0 / 64, double Alpha = 2)
{
    public int Order => 2 * Points;

    private double Cells => Points + 1;

    /// <summary>The eigenvalue of the discrete −d²/dx² for sin(kπx).</summary>
    public double Wave(int k) => Math.Pow(2 * Cells * Math.Sin(k * Math.PI / (2 * Cells)), 2);

    /// <summary>The μ at which the 2 × 2 block of a mode has trace zero.</summary>
    public double Threshold(int k = 1) => 1 + Alpha * Alpha + (D1 + D2) * Wave(k) - Beta;

    /// <summary>The root of that block's determinant there.</summary>
    public double Frequency(int k = 1) => Math.Sqrt(Alpha * Alpha * (Beta + Threshold(k)) - Math.Pow(Alpha * Alpha + D2 * Wave(k), 2));

    /// <summary>The μ at which its determinant is zero.</summary>
    public double Turing(int k) => (1 + D1 * Wave(k)) * (1 + Alpha * Alpha / (D2 * Wave(k))) - Beta;

    public (Entries A, Entries B) Entries()
    {
        (Entries a, Entries b) = (new(), new());
        for (int u = 0, v = 1; u < Order; u += 2, v += 2)
        {
            a.Block(u, new[,] { { Beta - 1, Alpha * Alpha }, { -Beta, -Alpha * Alpha } });
            b.Block(u, new double[,] { { 1, 0 }, { -1, 0 } });
            foreach ((int i, double weight) in new[] { (u, D1 * Cells * Cells), (v, D2 * Cells * Cells) })
            {
                a.Add((i, i, -2 * weight));
                if (i >= 2)
                    a.AddRange([(i, i - 2, weight), (i - 2, i, weight)]);
            }
        }
        return (a, b);
    }

    public HopfProblem Problem()
    {
        (Entries a, Entries b) = Entries();
        return new(a.ToMatrix(Order), b.ToMatrix(Order));
    }
}

/// <summary>The entries of a matrix under construction.</summary>
internal sealed class Entries : List<(int Row, int Column, double Value)>
{
    public void Block(int first, double[,] block)
    {
        for (int i = 0; i < block.GetLength(0); i++)
        {
            for (int j = 0; j < block.GetLength(1); j++)
                Add((first + i, first + j, block[i, j]));
        }
    }

    public Matrix<double> ToMatrix(int order, Func<int, int, double>? weight = null) => Matrix.FromTriplets<double>(order, order,
        [.. this.Select(entry => entry.Row)], [.. this.Select(entry => entry.Column)],
        [.. this.Select(entry => entry.Value * (weight?.Invoke(entry.Row, entry.Column) ?? 1))]);
}
