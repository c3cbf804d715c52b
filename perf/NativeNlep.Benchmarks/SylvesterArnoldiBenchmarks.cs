using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Benchmarks;

/// <summary>A whole solve by a warmed-up solver on all cores, with its set-up, λ and both vectors.</summary>
public class SylvesterArnoldiBenchmarks
{
    private TwoParameterProblem<double> problem = null!;
    private Complex[] lambda = [], mu = [], x = [], y = [];

    [Params("mathieu-54x25", "mathieu-93x45", "random-200")]
    public string Case { get; set; } = "";

    private SylvesterArnoldi<double> Solver { get; set; } = null!;

    [GlobalSetup]
    public void Prepare()
    {
        static TwoParameterProblem<double> Mathieu(int angular, int radial) => SpecialEquations.Mathieu(2, 1, MathieuClass.PiEven).Collocate(angular, radial).Matrices;
        static Matrix<double> Random(int seed) => new RandomSquare(200, seed).Matrix;

        (problem, int count) = Case switch
        {
            "mathieu-54x25" => (Mathieu(54, 25), 60),
            "mathieu-93x45" => (Mathieu(93, 45), 260),
            _ => (new(Random(1), Random(2), Random(3), Random(4), Random(5), Random(6)), 20),
        };
        Solver = new(problem.Order1, problem.Order2, count);
        (lambda, mu, x, y) = (new Complex[count], new Complex[count], new Complex[problem.Order1 * count], new Complex[problem.Order2 * count]);
        if (Solve().Status != StopReason.Converged)
            throw new InvalidOperationException($"{Case} does not converge, so its time would mean nothing.");
    }

    [GlobalCleanup]
    public void Free() => Solver.Dispose();

    [Benchmark]
    public SolveReport Solve() => Solver.Solve(problem, lambda, mu, new(x, problem.Order1, mu.Length), new(y, problem.Order2, mu.Length));
}
