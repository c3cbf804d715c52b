using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>One method under the driver, with no count, for one small solve after another. Once warm, it allocates nothing.</summary>
internal sealed class NearestSolver
{
    private readonly MethodSearch search;
    private readonly PairJudge judge;
    private readonly Driver driver;

    public NearestSolver(Workspace workspace, bool isSlice = false)
    {
        search = new(workspace) { IsSlice = isSlice };
        judge = new(workspace);
        driver = new(judge.Judge, counter: null, Monitor);
    }

    /// <summary>The caller starts it before each solve.</summary>
    public ConvergenceMonitor Monitor { get; } = new();

    /// <summary>Leaves the nearest eigenvalues in a list, in order.</summary>
    public StopReason Solve(TwoParameterMethod method, in EquationPair problem, Complex target, int count, EigenpairSet found)
    {
        found.Reset(problem, 0);
        judge.Bind(problem, Monitor, count);
        return driver.Solve(Request.Nearest(count, target), search.For(method, problem, Monitor), found.Values).Status;
    }
}
