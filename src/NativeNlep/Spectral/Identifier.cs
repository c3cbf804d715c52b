using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>
/// Finds how often each refined value occurs, and lists it that often. The number comes from the problem and not from
/// the search: for a semisimple value from its null spaces, and for a defective one from a count around it.
/// </summary>
internal sealed partial class Identifier(Workspace workspace, Refiner refiner)
{
    // An examination may widen values into their neighbours. Each pass covers thirty times the blur of the last.
    private const int MostPasses = 4;

    private readonly Probe probe = new(workspace, refiner.Estimate);
    private readonly Eigenspace space = new(workspace, refiner.Estimate);

    /// <summary>The most copies of one value that are of use.</summary>
    public int MostCopies { get; set; } = int.MaxValue;

    private Estimate Estimate => refiner.Estimate;

    private EigenSystem System => Estimate.System;

    /// <summary>Leaves every entry accepted, surplus or rejected, and may append further copies.</summary>
    public void Identify(EigenvalueSet set, CancellationToken cancellation)
    {
        for (int pass = 0; pass < MostPasses; pass++)
        {
            for (int seed; (seed = SharpestDoubtful(set)) >= 0;)
            {
                if (ReachesDefective(set, seed))
                    set[seed].Standing = Standing.Surplus;
                else
                    Examine(set, seed, set.Blur(seed), extent: 0, cancellation);
            }
            if (!SettleOverlaps(set, cancellation))
                break;
        }
        DropUnbacked(set);
    }

    /// <summary>Of values that overlap and were not settled together, keeps those that are sure to be further eigenvalues.</summary>
    public void DropUnbacked(EigenvalueSet set)
    {
        using var scratch = Scratch.Open();
        Span<int> leaders = scratch.Vector<int>(set.Count), members = scratch.Vector<int>(set.Count);
        for (int i = 0; i < set.Count; i++)
            set[i].Standing = set[i].Standing is Standing.Doubtful or Standing.Offered ? Standing.Rejected : set[i].Standing;
        Grouping.Find(set, leaders);
        Span<(bool IsTested, bool IsBacked)> groups = scratch.Vector<(bool, bool)>(set.Count);
        groups.Clear();
        for (int i = 0; i < set.Count; i++)
        {
            int leader = leaders[i], count = 0;
            if (leader < 0 || leader == i || (set[i].Family != 0 && set[i].Family == set[leader].Family))
                continue;

            // One test of a whole group spares one for each of its members.
            for (int j = leader; j < set.Count && !groups[leader].IsTested; j++)
            {
                if (leaders[j] == leader)
                    members[count++] = j;
            }
            groups[leader] = (true, groups[leader].IsBacked || (count > 2 && Grouping.AreIndependent(System, set, members[..count])));
            if (groups[leader].IsBacked)
                continue;
            count = 0;
            for (int j = leader; j <= i; j++)
            {
                if (leaders[j] == leader && set[j].Standing == Standing.Accepted && Grouping.Overlap(set, i, j))
                    members[count++] = j;
            }
            if (count > 1 && !Grouping.AreIndependent(System, set, members[..count]))
                set[i].Standing = Standing.Rejected;
        }
    }

    public bool IsResolved(ReadOnlySpan<Complex> point) => probe.IsResolved(point);

    /// <summary>Whether a doubtful value is within the circle in which the copies of a defective one have been counted.</summary>
    private static bool ReachesDefective(EigenvalueSet set, int index)
    {
        for (int i = 0; i < set.Count; i++)
        {
            bool reaches = set[i] is { Standing: Standing.Accepted, IsDefective: true } && set[i].Round == set[index].Round;
            for (int j = 0; j < set.Parameters && reaches; j++)
            {
                double own = double.IsFinite(set.Blur(index)[j]) ? Math.Min(set.Blur(index)[j], Thresholds.FewDigits * set.Point(index)[j].Magnitude) : 0;
                reaches = (set.Point(i)[j] - set.Point(index)[j]).Magnitude <= set.Reach(i, j) + own;
            }
            if (reaches)
                return true;
        }
        return false;
    }

    private static int SharpestDoubtful(EigenvalueSet set)
    {
        int best = -1;
        for (int i = 0; i < set.Count; i++)
        {
            if (set[i].Standing == Standing.Doubtful && (best < 0 || set.Blur(i)[^1] < set.Blur(best)[^1]))
                best = i;
        }
        return best;
    }

    /// <summary>Examines each group whose members were not settled together, and returns whether there was one.</summary>
    private bool SettleOverlaps(EigenvalueSet set, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        int before = set.Count;
        long known = Verdict.Stamp();
        Span<int> leaders = scratch.Vector<int>(before), members = scratch.Vector<int>(before);
        Span<bool> isOpen = scratch.Vector<bool>(before);
        Grouping.Find(set, leaders);
        isOpen.Clear();
        for (int i = 0; i < before; i++)
        {
            if (leaders[i] >= 0 && leaders[i] != i && (set[i].Family == 0 || set[i].Family != set[leaders[i]].Family))
                isOpen[leaders[i]] = true;
        }
        bool examined = false;
        for (int leader = 0; leader < before; leader++)
        {
            int count = 0;
            for (int i = leader; i < before && isOpen[leader]; i++)
            {
                if (leaders[i] == leader && set[i].Standing == Standing.Accepted && set[i].Family <= known)
                    members[count++] = i;
            }
            examined |= count > 1 && Settle(set, members[..count], cancellation);
        }
        return examined;
    }

    private bool Settle(EigenvalueSet set, ReadOnlySpan<int> members, CancellationToken cancellation)
    {
        int seed = members[0];
        bool isCounted = false;
        foreach (int member in members)
        {
            seed = set.Blur(member)[^1] > set.Blur(seed)[^1] ? member : seed;
            isCounted |= set[member].IsDefective;
        }

        // The vectors of a defective value span less than its copies, so that another one is no sign of a further copy.
        if (!isCounted && Grouping.AreIndependent(System, set, members))
        {
            long family = Verdict.Stamp();
            foreach (int member in members)
                set[member].Family = family;
            return false;
        }
        if (members is [int earlier, int later] && IsFoundAgain(set, earlier, later))
        {
            set[set.Uncertainty(later)[^1] < set.Uncertainty(earlier)[^1] ? earlier : later].Standing = Standing.Surplus;
            return false;
        }
        double extent = 0;
        foreach (int member in members)
        {
            if (set[member].IsDefective)
                extent = Math.Max(extent, (set.Value(member) - set.Value(seed)).Magnitude + set.Reach(member));
        }
        Examine(set, seed, set.Blur(seed), extent, cancellation);
        return true;
    }

    /// <summary>A plain value that another round has offered again claims no further copy, and needs no probe.</summary>
    private bool IsFoundAgain(EigenvalueSet set, int earlier, int later)
    {
        bool same = set[earlier].Round != set[later].Round && set[earlier].Family == 0 && set[later].Family == 0;
        for (int i = 0; i < System.Parameters && same; i++)
        {
            Complex cosine = Vectors.Dot<Complex>(set.Right(earlier)[System.Part(i)], set.Right(later)[System.Part(i)]);
            same = cosine.Magnitude >= 1 - Thresholds.Parallel;
        }
        return same;
    }

    /// <param name="set">The list.</param>
    /// <param name="seed">The value to examine.</param>
    /// <param name="blur">Its blur.</param>
    /// <param name="extent">The distance up to which earlier counts around it are to be made anew.</param>
    /// <param name="cancellation">Ends a count.</param>
    private void Examine(EigenvalueSet set, int seed, ReadOnlySpan<double> blur, double extent, CancellationToken cancellation)
    {
        switch (probe.Examine(set.Point(seed), blur))
        {
            case Finding.Semisimple when extent == 0:
                ListEigenspace(set, seed);
                break;
            case Finding.Semisimple or Finding.Defective:
                ListDefective(set, seed, extent, cancellation);
                break;
            case Finding.Infinite:
                set[seed].Standing = Standing.Infinite;
                break;
            default:
                set[seed].Standing = Standing.Rejected;
                if (probe.Split != 0 && !set[seed].IsGuess && !System.IsIterative)
                    TryBothSides(set, seed);
                break;
        }
    }

    /// <summary>Starts Newton's method again at the two values that the probe suspects on either side of a candidate.</summary>
    private void TryBothSides(EigenvalueSet set, int seed)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Copy<Complex>(set.Right(seed)).Column(0);
        for (int sign = -1; sign <= 1; sign += 2)
        {
            int index = set.Add(probe.Centre[0] + sign * probe.Split, x);
            (set[index].IsGuess, set[index].Round, set[index].Start) = (true, set[seed].Round, set.Value(index));
            refiner.Refine(set, index);
            if (set[index].Standing == Standing.Accepted)
                set[seed].Standing = Standing.Surplus;
        }
    }

    /// <summary>Puts one entry for each independent eigenvector in the place of all that lie at the probe.</summary>
    private void ListEigenspace(EigenvalueSet set, int seed)
    {
        using var scratch = Scratch.Open();
        Span<int> members = scratch.Vector<int>(set.Count);
        int count = 0, sharpest = seed;
        for (int i = 0; i < set.Count; i++)
        {
            if (i != seed && !(IsLive(set, i) && !set[i].IsDefective && probe.Covers(set.Point(i), Eigenspace.Offsets - 1)))
                continue;
            members[count++] = i;
            sharpest = set.Uncertainty(i)[^1] < set.Uncertainty(sharpest)[^1] ? i : sharpest;
        }
        members = members[..count];
        int most = System.LeavesSomeOut ? count : Math.Max(MostCopies, count);
        space.FromProbe(probe, count, most);
        int copies = Math.Min(space.Count, most);
        if (copies == 1 && count > 1)
        {
            members = WithoutNeighbours(set, seed, members);
            count = members.Length;
            sharpest = members.Contains(sharpest) ? sharpest : seed;
        }
        long family = Verdict.Stamp();
        bool keepsOne = copies == 1 && probe.Centre[^1] != 0
            && set.Uncertainty(sharpest)[^1] <= probe.Offset[^1].Magnitude / Thresholds.Slack;
        Span<Complex> x = scratch.Vector<Complex>(System.TotalOrder), y = scratch.Vector<Complex>(System.TotalOrder);
        for (int copy = 0; copy < copies && !keepsOne; copy++)
        {
            space.Write(copy, x, y);
            probe.Centre.CopyTo(Estimate.Point);
            Estimate.Magnification = 1;
            Estimate.Advance(x, y, Evidence.FactorsAtHand);
            if (copies > 1 && LeadsToNeighbour(set, members, family))
                continue;

            // Beside a Jordan chain the vectors may be mixed, and their step lead away from where the probe has seen the value.
            if (!probe.Covers(Estimate.Point, Eigenspace.Offsets))
                probe.Centre.CopyTo(Estimate.Point);
            int index = AddCopy(set, seed, x, y, family);
            Span<double> uncertainty = set.Uncertainty(index), blur = set.Blur(index);
            for (int j = 0; j < uncertainty.Length; j++)
            {
                // Double-double cannot part the copies, and whatever the vectors say, the probe has seen the value.
                double offset = probe.Offset[j].Magnitude;
                blur[j] = Math.Min(Math.Max(blur[j], space.Coupling * offset), Eigenspace.Offsets * offset);
                uncertainty[j] = copies > 1 ? blur[j] : Math.Min(uncertainty[j], blur[j]);
            }
            RealValues.SnapWithinBlur(System, set, index);
        }
        foreach (int member in members)
        {
            set[member].Standing = keepsOne && member == sharpest ? Standing.Accepted : Standing.Surplus;
            set[member].Family = family;
        }
        if (copies >= count || System.IsIterative)
            return;
        if (System.Parameters == 1)
            RescueNeighbours(set, members);
        else if (!System.LeavesSomeOut)
            OfferWiderSpace(set, seed, copies, count);
    }

    private int AddCopy(EigenvalueSet set, int seed, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, long family)
    {
        int index = set.Add();
        refiner.Store(set, index, x, y, Standing.Accepted);
        set[index].Family = family;
        set[index].Round = set[seed].Round;
        set[index].Start = set.Value(index);
        return index;
    }

    private static bool IsLive(EigenvalueSet set, int index) => set[index].Standing is Standing.Accepted or Standing.Doubtful;
}
