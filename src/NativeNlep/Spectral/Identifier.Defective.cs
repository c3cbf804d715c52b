using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

// The copies of a defective value, from a count around it.
internal sealed partial class Identifier
{
    // The circle of a count, in distances at which rounding hides the value. It must hold a ring through the centre.
    private const double CountedDistances = 3;

    // The null vectors that are sought at a defective value. Further copies repeat them.
    private const int MostNullVectors = 32;

    /// <summary>Puts the copies that a count shows in the place of all around the probe that are not sharp enough to stand alone.</summary>
    private void ListDefective(EigenvalueSet set, int seed, double extent, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        int k = System.Parameters;
        double offset = probe.Offset[^1].Magnitude;
        Span<double> weights = scratch.Vector<double>(k);
        for (int j = 0; j < k; j++)
            weights[j] = j == k - 1 ? 1 : offset / probe.Offset[j].Magnitude / Thresholds.Resolved * NullVectors.Generic(j + 1);

        double least = CountedDistances * Math.Max(probe.Closest * offset, Thresholds.ProbeDistance * Scalar.Epsilon * probe.Centre[^1].Magnitude);
        double offsets = Math.Max(least, extent) / offset;
        Span<bool> isDividedOut = scratch.Vector<bool>(set.Count);
        isDividedOut.Clear();
        int? onSurface = SurfaceCount.Copies(System, probe, set, ref offsets, cancellation);
        int? copies = onSurface ?? CountAround(set, seed, weights, isDividedOut, ref offsets, cancellation);
        bool isWound = onSurface is null && copies is not null;
        offsets = copies is null ? Math.Max(CountedDistances, extent / offset) : offsets;
        if (EnclosesInfinite(set.Value(seed), offsets * offset))
        {
            set[seed].Standing = Standing.Infinite;
            return;
        }

        long family = Verdict.Stamp();
        int offered = 0, listed = 0;
        for (int i = 0; i < set.Count; i++)
        {
            // The copies stand for what the circle holds: not for values divided out, but for some that the probe
            // misses.
            double distance = (Combine(weights, set.Point(i)) - Combine(weights, probe.Centre)).Magnitude;
            bool isInside = !(isWound && isDividedOut[i])
                && (probe.Covers(set.Point(i), offsets) || (isWound && distance <= offsets * offset));
            if (i != seed && !(IsLive(set, i) && isInside && !StandsAlone(set, i, seed)))
                continue;

            // Copies that an earlier examination has listed may stand for the very candidates that are left.
            (set[i].Family == 0 ? ref offered : ref listed) += set[i].Round == set[seed].Round ? 1 : 0;
            set[i].Family = family;
            set[i].Standing = i == seed ? set[i].Standing : Standing.Surplus;
        }
        set[seed].Standing = Standing.Surplus;
        if (copies == 0)
            return;
        offered = Math.Max(offered, listed);

        // A neighbour a few offsets away looks like a chain to the probe, but lies outside the count. Where there is
        // no count, a probe that has only just missed the value has seen no chain either.
        bool isSingle = copies is null ? probe.Chain == 1 && offered == 1 : copies == 1;
        if (k > 1 && isSingle && set.Uncertainty(seed)[^1] <= offset / Thresholds.Slack)
            set[seed].Standing = Standing.Accepted;
        else
            copies = AddDefectiveCopies(set, seed, copies, offered, offsets, family);
        if ((copies ?? 1) >= offered || k == 1 || System.IsIterative || System.LeavesSomeOut)
            return;
        for (int j = 0; j < k; j++)
            Estimate.Point[j] = probe.Centre[j] + probe.Offset[j];
        NullVectors.Factor(Estimate);
        OfferWiderSpace(set, seed, copies ?? 1, offered);
    }

    /// <summary>Adds the copies that were counted, or without a count those of the offered that are backed. Returns their number.</summary>
    private int AddDefectiveCopies(EigenvalueSet set, int seed, int? copies, int offered, double offsets, long family)
    {
        using var scratch = Scratch.Open();
        Span<double> radii = scratch.Vector<double>(System.Parameters);
        for (int j = 0; j < radii.Length; j++)
            radii[j] = offsets * probe.Offset[j].Magnitude;
        probe.Centre.CopyTo(Estimate.Point);
        NullVectors.Factor(Estimate);
        space.AtValue(Math.Min(copies ?? offered, MostNullVectors), radii);
        radii.CopyTo(Estimate.Uncertainty);
        radii.CopyTo(Estimate.Blur);

        // Without a count, each null vector backs as many of the offered copies as the longest chain has.
        copies ??= (int)Math.Min(offered, (long)space.Count * probe.Chain);
        Span<Complex> x = scratch.Vector<Complex>(System.TotalOrder), y = scratch.Vector<Complex>(System.TotalOrder);
        for (int copy = 0; copy < copies; copy++)
        {
            space.Write(copy, x, y);
            int index = AddCopy(set, seed, x, y, family);
            set[index].IsDefective = true;
        }
        return copies.Value;
    }

    /// <summary>
    /// Rounding splits a chain at infinity into a wide ring around the origin. A circle that starts far out, and allows a
    /// count only once it holds the origin, has counted that ring.
    /// </summary>
    private bool EnclosesInfinite(Complex value, double radius) =>
        radius > value.Magnitude && Math.Sqrt(Thresholds.FewDigits) * value.Magnitude > System.Length(System.Parameters - 1);

    /// <summary>The copies around the probe's centre, which for one parameter it moves to their mean, and the radius in offsets.</summary>
    private int? CountAround(EigenvalueSet set, int seed, ReadOnlySpan<double> weights, Span<bool> isDividedOut,
        ref double offsets, CancellationToken cancellation)
    {
        if (System.LeavesSomeOut || System.LogDeterminant(weights, probe.Centre) is not { } logDeterminant)
            return null;
        var others = new List<(Complex, int)>();
        int expected = 0;
        for (int i = 0; i < set.Count; i++)
        {
            bool isNear = probe.Covers(set.Point(i), offsets);
            isDividedOut[i] = i != seed && IsLive(set, i)
                && (StandsAlone(set, i, seed) || (set[i].IsDefective && !isNear));
            if (isDividedOut[i])
                others.Add((Combine(weights, set.Point(i)), 1));
            else if (i == seed || (IsLive(set, i) && isNear && set[i].Round == set[seed].Round))
                expected++;
        }
        var count = new LocalCount(logDeterminant, Combine(weights, probe.Centre), [.. others], cancellation);
        double offset = probe.Offset[^1].Magnitude;
        int? copies = count.Count(offsets * offset, expected);
        Interrupted.ThrowIf(cancellation);
        offsets = count.Radius / offset;
        if (copies is not > 0 || weights.Length > 1)
            return copies;

        Complex mean = count.Mean(copies.Value);
        bool onAxis = Math.Abs(mean.Imaginary) <= count.Radius / Thresholds.Resolved
            && (System.IsRealAt([mean.Real]) || System[0].SymmetryAt([mean.Real]) == Op.Adjoint);
        mean = onAxis ? mean.Real : mean;
        offsets += (mean - probe.Centre[0]).Magnitude / offset;
        probe.Centre[0] = mean;
        System.KeepOnBranch(probe.Centre, count.Radius / Thresholds.Resolved);
        return copies;
    }

    /// <summary>Whether a value is an eigenvalue in its own right, sharp beside the blur of a defective one.</summary>
    private bool StandsAlone(EigenvalueSet set, int index, int seed) => index != seed
        && set[index] is { Standing: Standing.Accepted, IsDefective: false }
        && (IsClearOfProbe(set, index) || (IsSharp(set, index) && !IsTwin(set, index, seed)));

    private bool IsSharp(EigenvalueSet set, int index) =>
        Thresholds.ProbeDistance * set.Reach(index) < probe.Closest * probe.Offset[^1].Magnitude;

    /// <summary>
    /// Candidates that start exactly at a defective value may all look sharp, but have one place and one vector.
    /// </summary>
    private bool IsTwin(EigenvalueSet set, int index, int seed) => set[seed].Standing == Standing.Accepted
        && !set[seed].IsDefective && Grouping.Overlap(set, index, seed)
        && !Grouping.AreIndependent(System, set, [seed, index]);

    private bool IsClearOfProbe(EigenvalueSet set, int index)
    {
        bool reaches = true;
        for (int j = 0; j < set.Parameters; j++)
            reaches &= Grouping.Overlap(set.Point(index)[j], set.Reach(index, j), probe.Centre[j], 0);
        return !reaches && !probe.Covers(set.Point(index), CountedDistances);
    }

    private static Complex Combine(ReadOnlySpan<double> weights, ReadOnlySpan<Complex> point)
    {
        Complex sum = 0;
        for (int j = 0; j < point.Length; j++)
            sum += weights[j] * point[j];
        return sum;
    }
}
