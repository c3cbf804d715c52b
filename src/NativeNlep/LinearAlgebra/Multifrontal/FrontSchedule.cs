namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Cuts an assembly tree into branches of about equal work, which need nothing of each other, and the trunk that joins
/// them. Geist and Ng, "Task scheduling for parallel sparse Cholesky factorization". The cut depends on the machine and
/// not on the threads of a solve, so neither do the results.
/// </summary>
internal sealed class FrontSchedule
{
    public static readonly int MostBranches = Math.Min(Environment.ProcessorCount, 16);

    private const int MostCuts = 200, MostSubtrees = 1000;

    // Below this many entries in the factors, a solve is over before another thread could help.
    private const double BranchesFrom = 5e4;

    private readonly AssemblyTree tree;

    public FrontSchedule(AssemblyTree tree)
    {
        this.tree = tree;
        ReadOnlySpan<FrontPlan> fronts = tree.Fronts;
        double[] work = new double[fronts.Length];
        var roots = new List<int>();
        for (int f = 0; f < fronts.Length; f++)
        {
            work[f] = Work(fronts[f]);
            for (int child = fronts[f].LastChild; child >= 0; child = fronts[child].Sibling)
                work[f] += work[child];
            if (fronts[f].BorderLength == 0)
                roots.Add(f);
            Entries += fronts[f].Pivots * (fronts[f].Order - (fronts[f].Pivots - 1) / 2.0);
            LargestFront = Math.Max(LargestFront, fronts[f].Order);
        }

        bool branches = MostBranches > 1 && Entries >= BranchesFrom;
        (int Root, int Branch)[] subtrees = branches ? Cut(roots, work, MostBranches) : [];
        Branches = subtrees.Length > 0 ? MostBranches : 0;
        Parts = new int[fronts.Length];
        Array.Fill(Parts, Branches);
        foreach ((int root, int branch) in subtrees)
            Parts[root] = branch;
        for (int f = fronts.Length - 1; f >= 0; f--)
        {
            for (int child = fronts[f].LastChild; child >= 0 && Parts[f] < Branches; child = fronts[child].Sibling)
                Parts[child] = Parts[f];
        }

        var shared = new List<int>();
        for (int f = 0; f < fronts.Length && Branches > 0; f++)
        {
            if (Parts[f] == Branches)
                shared.AddRange(Enumerable.Range(fronts[f].First, fronts[f].Pivots));
        }
        (Shared, SharedIndex) = ([.. shared], new int[tree.Order]);
        Array.Fill(SharedIndex, -1);
        for (int i = 0; i < Shared.Length; i++)
            SharedIndex[Shared[i]] = i;
    }

    /// <summary>About how many entries the factors have, if no pivot is put off.</summary>
    public double Entries { get; }

    public int LargestFront { get; }

    public int Branches { get; }

    /// <summary>The branch of each front, or <see cref="Branches"/> for the trunk.</summary>
    public int[] Parts { get; }

    /// <summary>
    /// The variables of the trunk. In a solve each branch has copies of them, after the end of the vector.
    /// </summary>
    public int[] Shared { get; }

    /// <summary>The length of a vector with those copies, and with the spare slots.</summary>
    public int Slots => SpareSlot(Branches + 1);

    private int[] SharedIndex { get; }

    public int FirstCopy(int branch) => SharedIndex.Length + branch * Shared.Length;

    /// <summary>
    /// The slot of the rows that only fill a part's tiles. It lies cache lines away from those of the others.
    /// </summary>
    public int SpareSlot(int part) => FirstCopy(Branches) + 16 * (part + 1);

    /// <summary>Where a part keeps a variable during a solve.</summary>
    public int Slot(int part, int variable) =>
        part == Branches || SharedIndex[variable] < 0 ? variable : FirstCopy(part) + SharedIndex[variable];

    /// <summary>Mostly the cost of a solve, since many follow one factorization.</summary>
    private static double Work(FrontPlan front) =>
        100 + (front.Pivots + 4.0) * (front.Order - 0.5 * front.Pivots) * (1 + front.Order / 2000.0);

    /// <summary>
    /// Moves the root of the heaviest subtree to the trunk, again and again, and keeps the cut that would end soonest.
    /// </summary>
    private (int Root, int Branch)[] Cut(List<int> subtrees, double[] work, int branches)
    {
        (int, int)[] best = [];
        double trunk = 0, soonest = 0.9 * subtrees.Sum(root => work[root]);
        for (int cuts = 0; cuts < MostCuts && subtrees.Count is > 0 and <= MostSubtrees && trunk < soonest; cuts++)
        {
            subtrees.Sort((a, b) => (work[b], b).CompareTo((work[a], a)));
            double[] loads = new double[branches];
            var dealt = new (int, int)[subtrees.Count];
            for (int i = 0; i < dealt.Length; i++)
            {
                int idlest = Array.IndexOf(loads, loads.Min());
                (dealt[i], loads[idlest]) = ((subtrees[i], idlest), loads[idlest] + work[subtrees[i]]);
            }
            if (trunk + loads.Max() < soonest)
                (best, soonest) = (dealt, trunk + loads.Max());
            if (loads.Max() < 1.02 * loads.Min())
                break;

            FrontPlan heaviest = tree.Fronts[subtrees[0]];
            trunk += Work(heaviest);
            subtrees.RemoveAt(0);
            for (int child = heaviest.LastChild; child >= 0; child = tree.Fronts[child].Sibling)
                subtrees.Add(child);
        }
        return best;
    }
}
