// A user's program that needs no native library but BLAS and LAPACK. It prints lines of "name value".
using System.Runtime.InteropServices;
using NativeNlep.Approximation;
using NativeNlep.Interop;
using NativeNlep.IO;
using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.TwoParameter;

System.Globalization.CultureInfo.CurrentCulture = System.Globalization.CultureInfo.InvariantCulture;
Console.WriteLine($"platform {RuntimeInformation.RuntimeIdentifier}");
Console.WriteLine($"blas {NativeLibraries.PathOf(NativeComponent.Blas)}");

foreach (var mode in EllipticMembrane.Modes(alpha: 2, beta: 1, count: 4, new() { Method = TwoParameterMethod.SylvesterArnoldi }))
    Console.WriteLine($"ellipse {mode.Omega}");

Region disk = Region.Disk(centre: 0.885, radius: 0.032);
Matrix unsymmetric = MatrixFile.Read(args[0]).Values.Single();
SolveDelay("dense", Dense(order: 12), Region.Disk(centre: 1, radius: 0.75), NonlinearMethod.Auto);
SolveDelay("symmetric", Laplacian(width: 24, height: 21), disk, NonlinearMethod.Auto);
SolveDelay("unsymmetric", unsymmetric, disk, NonlinearMethod.Auto);
SolveDelay("contour", unsymmetric, disk, NonlinearMethod.Contour);
SolveSylvester(order: 20);

foreach (string line in OperatingSystem.IsLinux() ? File.ReadLines("/proc/self/maps") : [])
    Console.WriteLine($"map {line}");

static void SolveDelay(string name, Matrix a, Region region, NonlinearMethod method)
{
    Matrix identity = Matrix.Identity<double>(a.Rows);
    var z = ScalarFunction.Z;
    var delay = a - z * identity + 2 * ScalarFunction.Exp(-z) * identity;
    foreach (var pair in delay.Solve(region, new() { Method = method }).OrderBy(pair => pair.Value.Real))
        Console.WriteLine($"{name} {pair.Value.Real} {pair.Value.Imaginary}");
}

// A X + X A = C, with the C for which the entries of X count up from 0. The diagonal of A dominates.
static void SolveSylvester(int order)
{
    double[] a = new double[order * order], c = new double[a.Length];
    for (int k = 0; k < a.Length; k++)
        a[k] = Math.Sin(k * k) + (k % (order + 1) == 0 ? 2 * order : 0);
    for (int k = 0; k < c.Length; k++)
    {
        int i = k % order, j = k / order;
        for (int l = 0; l < order; l++)
            c[k] += a[i + l * order] * (l + j * order) + (i + l * order) * a[l + j * order];
    }
    using var solver = new SylvesterSolver<double>();
    solver.Factor(new MatrixSpan<double>(a, order, order), new MatrixSpan<double>(a, order, order));
    solver.Solve(new MatrixSpan<double>(c, order, order), new MatrixSpan<double>(c, order, order));
    foreach (double entry in c)
        Console.WriteLine($"sylvester {entry}");
}

// S D S⁻¹, where D makes 0.5, 1, 1.5 and so on roots of the delay problem. S = I + 1 vᵀ has the inverse I − 1 vᵀ, as v sums to 0.
static Matrix<double> Dense(int order)
{
    double V(int j) => j % 2 == 0 ? 0.25 : -0.25;
    var a = new double[order, order];
    for (int k = 0; k < order; k++)
    {
        double root = 0.5 * (k + 1), d = root - 2 * Math.Exp(-root);
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
                a[i, j] += ((i == k ? 1 : 0) + V(k)) * d * ((k == j ? 1 : 0) - V(j));
        }
    }
    return a;
}

static Matrix<double> Laplacian(int width, int height)
{
    int order = width * height;
    List<(int Row, int Column, double Value)> entries = [];
    for (int k = 0; k < order; k++)
    {
        entries.Add((k, k, 4));
        if ((k + 1) % width != 0)
            entries.AddRange((k + 1, k, -1), (k, k + 1, -1));
        if (k + width < order)
            entries.AddRange((k + width, k, -1), (k, k + width, -1));
    }
    return Matrix.FromTriplets<double>(
        order, order, [.. entries.Select(entry => entry.Row)], [.. entries.Select(entry => entry.Column)], [.. entries.Select(entry => entry.Value)]);
}
