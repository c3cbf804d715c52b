namespace NativeNlep.Package.Tests;

/// <summary>Two problems whose answers do not come from the product.</summary>
internal static class Known
{
    public const string Formula = "L - z*I + 2*exp(-z)*I", Disk = "0.885,0.032";
    private const int Width = 24, Height = 21;

    /// <summary>The lowest modes of the ellipse with semi-axes 2 and 1, from the zeros of Mathieu's radial functions.</summary>
    public static double[] Omegas => [1.88857793138881, 2.50508096080451, 3.16676516661007, 3.425881701707];

    /// <summary>The eigenvalues in the disk: each solves z − 2e⁻ᶻ = λ for one of the three least eigenvalues λ of the grid's Laplacian.</summary>
    public static double[] Roots => [Root(1, 1), Root(2, 1), Root(1, 2)];

    /// <summary>
    /// Writes L, the five-point Laplacian, whose band is too wide and empty to be stored as one. A diagonal similarity keeps
    /// its eigenvalues and makes it unsymmetric, so that it needs LU.
    /// </summary>
    public static void WriteLaplacian(string path)
    {
        List<string> entries = [];
        for (int k = 1; k <= Width * Height; k++)
        {
            entries.Add($"{k} {k} 4");
            if (k % Width != 0)
                entries.AddRange($"{k + 1} {k} -1.024", $"{k} {k + 1} -0.9765625");
            if (k + Width <= Width * Height)
                entries.AddRange($"{k + Width} {k} -1", $"{k} {k + Width} -1");
        }
        File.WriteAllLines(path, ["%%MatrixMarket matrix coordinate real general", $"{Width * Height} {Width * Height} {entries.Count}", .. entries]);
    }

    private static double Root(int i, int j)
    {
        double lambda = 4 - 2 * Math.Cos(i * Math.PI / (Width + 1)) - 2 * Math.Cos(j * Math.PI / (Height + 1)), z = 1;
        for (int step = 0; step < 20; step++)
            z -= (z - 2 * Math.Exp(-z) - lambda) / (1 + 2 * Math.Exp(-z));
        return z;
    }
}
