using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>Which eigenvalues are wanted: those nearest a target, those in a region, or all finite ones.</summary>
internal readonly struct Request
{
    /// <summary>The region, if the request is for one.</summary>
    public Region? Region { get; private init; }

    /// <summary>How many of the nearest are wanted; 0 for a region, or for all.</summary>
    public int Count { get; private init; }

    /// <summary>The target, or the centre of the region.</summary>
    public Complex Target { get; private init; }

    public bool IsAll => Region is null && Count == 0;

    public static Request All => default;

    public static Request Nearest(int count, Complex target) => new() { Count = count, Target = target };

    public static Request In(Region region) => new() { Region = region, Target = region.Centre };

    /// <summary>Whether an entry lies in a region. One that reaches the edge does.</summary>
    public static bool Holds(Region region, EigenvalueSet set, int index) =>
        region.Contains(set.Value(index)) || region.Distance(set.Value(index)) <= set.Reach(index);

    /// <summary>The distance of the last of the nearest; infinite if the list is too short, or the request is another.</summary>
    public double Radius(EigenvalueSet set, out int last)
    {
        last = -1;
        if (Count == 0 || set.Count < Count)
            return double.PositiveInfinity;
        using var scratch = Scratch.Open();
        Span<(double Distance, int Index)> order = scratch.Vector<(double, int)>(set.Count);
        for (int i = 0; i < set.Count; i++)
            order[i] = ((set.Value(i) - Target).Magnitude, i);
        order.Sort();
        last = order[Count - 1].Index;
        return order[Count - 1].Distance;
    }

    /// <summary>
    /// Cuts a judged list down to the answer, in its order: by real part for a region, and otherwise by distance, with
    /// the upper of a conjugate pair first.
    /// </summary>
    public void Select(IJudge judge, EigenvalueSet set)
    {
        using var scratch = Scratch.Open();
        Span<(double Key, double Below, double First, int Index, double Real)> order = scratch.Vector<(double, double, double, int, double)>(set.Count);
        int wanted = 0;
        for (int i = 0; i < set.Count; i++)
        {
            Complex value = set.Value(i);
            bool counts = Region is null || Holds(Region, set, i);
            double key = !counts ? double.PositiveInfinity : Region is null ? (value - Target).Magnitude : value.Real;
            order[i] = (key, Region is null ? -value.Imaginary : value.Imaginary, set.Point(i)[0].Real, i, value.Real);
            wanted += counts ? 1 : 0;
        }
        order.Sort();

        // A tie decides which value is the last only where the uncertainties leave that open.
        int tied = Count > 0 ? Math.Min(Count, wanted) : wanted;
        for (int last = tied - 1; tied > 0 && tied < wanted
            && order[tied].Key - order[last].Key <= set.Reach(order[tied].Index) + set.Reach(order[last].Index)
                + Thresholds.Resolved * Scalar.Epsilon * order[last].Key;)
        {
            tied++;
        }
        Ties.Settle(order[..tied], static entry => (entry.Key, new(entry.Real, entry.Below)), upperFirst: false);

        Span<int> indices = scratch.Vector<int>(set.Count);
        for (int i = 0; i < set.Count; i++)
            indices[i] = order[i].Index;
        set.Permute(indices);
        set.Resize(Count > 0 ? Math.Min(Count, wanted) : wanted);
        judge.Standardize(set);
    }
}
