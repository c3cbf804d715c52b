using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The last stage of every method that finds μ and a tensor: polishes the candidates on all cores, and sorts out multiple μ.</summary>
internal sealed class EigenpairFinisher(Workspace workspace)
{
    private readonly List<Polisher> polishers = [];
    private readonly MultipleEigenvalues multiples = new(workspace);

    private EquationPair problem;
    private RitzScale scale;
    private EigenpairSet set = null!;
    private ConvergenceMonitor monitor = null!;
    private int next;

    /// <summary>Polishes each candidate, and returns whether any looks multiple.</summary>
    public bool Polish(in EquationPair problem, EigenpairSet set, in RitzScale scale, ConvergenceMonitor monitor)
    {
        (this.problem, this.set, this.scale, this.monitor, next) = (problem, set, scale, monitor, 0);
        int threads = Math.Clamp(set.Count, 1, Cores.Available);
        while (polishers.Count < threads)
            polishers.Add(new(workspace));
        Cores.For(threads, this, static (self, thread) => self.PolishInTurn(self.polishers[thread]));

        bool multiple = false;
        for (int i = 0; i < set.Count; i++)
        {
            if (set[i].MirrorsPrevious)
                set.Mirror(i - 1, i);
            multiple |= set[i].LooksMultiple;
        }
        return multiple;
    }

    /// <summary>
    /// After <see cref="Polish"/>, gives each copy of a multiple μ its own λ and vectors.
    /// Returns whether every candidate is now accepted, other than those that are infinite.
    /// </summary>
    public bool ResolveMultiples()
    {
        try
        {
            if (!monitor.IsCancelled)
                multiples.Resolve(problem, set, scale, polishers[0], monitor);
        }
        catch (Interrupted)
        {
            return false;
        }
        for (int i = 0; i < set.Count; i++)
        {
            if (!set[i].Accepted && !scale.MayBeInfinite(set[i].RitzValue))
                return false;
        }
        return true;
    }

    private void PolishInTurn(Polisher polisher)
    {
        for (int index; (index = Interlocked.Increment(ref next) - 1) < set.Count;)
        {
            if (!set[index].MirrorsPrevious)
                polisher.Polish(problem, set, index, scale, monitor);
        }
    }
}
