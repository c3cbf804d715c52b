using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>The judge, with the view of a two-parameter problem that it works on.</summary>
internal sealed class PairJudge(Workspace workspace)
{
    public PairSystem System { get; } = new(workspace);

    public Judge Judge { get; } = new(workspace);

    /// <inheritdoc cref="Judge.Bind"/>
    public void Bind(in EquationPair equations, ConvergenceMonitor monitor, int mostCopies = int.MaxValue)
    {
        System.Bind(equations, monitor);
        Judge.Bind(System, monitor, mostCopies);
    }

    /// <inheritdoc cref="Judge.Run"/>
    public void Run(EigenpairSet set) => Judge.Run(set.Values);
}
