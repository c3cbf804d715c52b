using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

[TestFixture(TwoParameterMethod.SylvesterArnoldi)]
[TestFixture(TwoParameterMethod.Arpack)]
public class SylvesterArnoldiTests(TwoParameterMethod method)
{
    private readonly TwoParameterOptions options = new() { Method = method, Confirm = Confirmation.Never };

    [Test]
    public void RealProblemAgreesWithQz([Values(0.0, 0.7)] double target)
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(14, 9, seed: 1);
        Expect.Nearest(problem.Solve(11, target, options), problem, target, 11);
    }

    [Test]
    public void OneMuWithSeveralLambdaGivesEachOfThem([Values(3, 8)] int n, [Values(1, 3, 5, 9)] int count)
    {
        var exact = from i in Enumerable.Range(1, n) from j in Enumerable.Range(1, n) select ((Complex)((i + j) / 2.0), (Complex)((i - j) / 2.0));
        Expect.Nearest(Problems.SharedMu(n).Solve(count, 0, options), exact, 0, count, 1e-12);
    }
}
