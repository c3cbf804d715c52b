// A user's program. It prints its answers and its own map of memory as lines of "name value".
using System.Diagnostics;
using NativeNlep.Approximation;
using NativeNlep.Interop;
using NativeNlep.IO;
using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.TwoParameter;

System.Globalization.CultureInfo.CurrentCulture = System.Globalization.CultureInfo.InvariantCulture;
foreach (var mode in EllipticMembrane.Modes(alpha: 2, beta: 1, count: 4, new() { Method = TwoParameterMethod.Arpack }))
    Console.WriteLine($"omega {mode.Omega}");

Matrix laplacian = MatrixFile.Read(args[0]).Values.Single(), identity = Matrix.Identity<double>(laplacian.Rows);
var z = ScalarFunction.Z;
var delay = laplacian - z * identity + 2 * ScalarFunction.Exp(-z) * identity;
foreach (var method in new[] { NonlinearMethod.Auto, NonlinearMethod.Contour })
{
    foreach (var pair in delay.Solve(Region.Disk(centre: 0.885, radius: 0.032), new() { Method = method }).OrderBy(pair => pair.Value.Real))
        Console.WriteLine($"{method} {pair.Value.Real}");
}

// The other back ends are loaded only on request.
foreach (string backend in new[] { "mumps", "superlu" })
{
    Environment.SetEnvironmentVariable("NLEP_SPARSE", backend);
    using var solver = new LinearSolver<double>((Matrix<double>)laplacian);
    solver.Factor((Matrix<double>)laplacian);
}
foreach (string line in File.ReadLines("/proc/self/maps"))
    Console.WriteLine($"map {line}");

// A listener that comes late, in a method of its own so that nothing loads its assembly earlier.
Listen();

[System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
static void Listen()
{
    ActivitySource.AddActivityListener(new()
    {
        ShouldListenTo = source => source.Name == "NativeNlep",
        Sample = (ref _) => ActivitySamplingResult.AllData,
        ActivityStopped = activity => Console.WriteLine($"trace {activity.DisplayName}"),
    });
    EllipticMembrane.Modes(alpha: 2, beta: 1, count: 1);
}
