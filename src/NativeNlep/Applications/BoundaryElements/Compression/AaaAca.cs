using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// AAA-ACA, Algorithm 3 of Dirckx, Huybrechs and Meerbergen, "Frequency extraction for BEM-matrices arising from the 3D scalar Helmholtz equation":
/// cross approximation of one block between its entries and the wavenumber. A pivot is an entry and a wavenumber; its cross is that entry
/// along the band, which AAA fits, and the slice of the block at that wavenumber, which ACA+ compresses.
/// <para>
/// Pivots are sought among probes: the nearest and farthest elements, random entries, the pivots of the first slice, and the worst entries of failed checks.
/// Unlike in the paper, one set-valued fit serves all the entries, the slices share their bases, and the result is checked between the samples.
/// </para>
/// </summary>
internal sealed class AaaAca(KernelBlock source, int seed, CancellationToken cancellation)
{
    private const int RandomProbes = 16, ProbesPerTerm = 5, MostFailedChecks = 6;

    // Where the block is smaller than this share of its largest size in the band, errors are taken relative to that share.
    private const double Floor = 0.01;

    private readonly List<(int Row, int Column)> probes = [];
    private SeededRandom random = new(seed);

    /// <summary>The block and its estimated relative error, which is above the tolerance if that could not be reached.</summary>
    public (WidebandBlock Block, double Error) Compress(BandSamples samples, double tolerance)
    {
        probes.AddRange(source.ExtremeEntry(farthest: false), source.ExtremeEntry(farthest: true));
        double aim = tolerance;
        for (int failures = 0; ;)
        {
            Complex[] wavenumbers = samples.Fitted;
            var cross = new EntryCrosses(wavenumbers.Length);
            Probe(cross, wavenumbers, RandomProbes);
            int first = cross.LargestSample(), known = probes.Count;
            Block firstSlice = Slice(wavenumbers[first], aim, probes);
            double range;
            do
            {
                // Any few probes are soon fitted, whatever the other entries do, so they must outnumber the terms.
                Probe(cross, wavenumbers, (ProbesPerTerm + 1) * cross.Pivots.Count);
                range = cross.Eliminate(first, aim / 2, Floor);
            }
            while (probes.Count < ProbesPerTerm * cross.Pivots.Count);

            (AaaApproximant? functions, double fitError) = Fit(cross, samples, aim * range / 16);
            bool fits = fitError <= aim * range / 4;
            if (!fits && samples.Finer is { } finer)
            {
                probes.RemoveRange(known, probes.Count - known);
                samples = finer;
                continue;
            }

            var slices = new Block[cross.Pivots.Count];
            for (int k = 0; k < slices.Length; k++)
                slices[k] = k == 0 ? firstSlice : Slice(wavenumbers[cross.Pivots[k].Sample], aim, null);
            var block = WidebandBlock.Join(source.Pair, slices, functions, aim / 2);
            double size = 0;
            for (int k = 0; k < slices.Length; k++)
                size = Math.Max(size, Vectors.Norm<Complex>(block.Cores.View.Column(k)));
            cross.ToCoefficients(block.Cores.View);

            double error = Math.Max(fitError, Check(block, samples, cross.Pivots.ConvertAll(pivot => wavenumbers[pivot.Sample]), Floor * size));
            if (error <= tolerance || !fits || ++failures == MostFailedChecks)
                return (block, error);
            aim = Math.Max(aim / 2, 1e-15);
        }
    }

    /// <summary>Adds random probes until there are so many, and evaluates those that the table lacks.</summary>
    private void Probe(EntryCrosses cross, Complex[] wavenumbers, int least)
    {
        while (probes.Count < least)
            probes.Add((random.Next(source.Rows), random.Next(source.Columns)));
        while (cross.Probes < probes.Count)
            cross.Add(Along(probes[cross.Probes], wavenumbers));
    }

    private Complex[] Along((int Row, int Column) entry, ReadOnlySpan<Complex> wavenumbers)
    {
        var values = new Complex[wavenumbers.Length];
        for (int s = 0; s < values.Length; s++)
            values[s] = (source with { Wavenumber = wavenumbers[s] }).Entry(entry.Row, entry.Column);
        return values;
    }

    private Block Slice(Complex wavenumber, double tolerance, List<(int Row, int Column)>? pivots)
    {
        Block slice = (source with { Wavenumber = wavenumber }).Assemble(tolerance / 2, random.Next(int.MaxValue), pivots, cancellation);

        // A near block has no crosses. Its largest entries, of elements that touch, are the ones that differ from the rest.
        for (int j = 0; pivots is not null && slice.Core is not null && j < source.Columns; j += 4)
            pivots.Add((Vectors.IndexOfLargest<Complex>(slice.Core.View.Column(j)), j));
        return slice;
    }

    /// <summary>The fit of the pivot entries, and its error between the samples and beside its poles.</summary>
    private (AaaApproximant? Functions, double Error) Fit(EntryCrosses cross, BandSamples samples, double tolerance)
    {
        cancellation.ThrowIfCancellationRequested();
        if (cross.Pivots.Count == 0)
            return (null, 0);
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> values = scratch.Matrix<Complex>(samples.Fitted.Length, cross.Pivots.Count);
        for (int k = 0; k < values.Columns; k++)
            cross.Values(cross.Pivots[k].Probe).CopyTo(values.Column(k));
        var fit = AaaApproximant.Fit(samples.Fitted, values, tolerance, maxDegree: 64);
        if (fit.Poles.Any(samples.Band.Contains))
            return (fit, double.PositiveInfinity);

        Complex[] between = [.. samples.Checked, .. fit.Poles.Select(pole => (Complex)pole.Real).Where(samples.Band.Contains)];
        double error = fit.Error;
        for (int k = 0; k < values.Columns; k++)
        {
            Complex[] misses = Along(probes[cross.Pivots[k].Probe], between);
            for (int s = 0; s < between.Length; s++)
                misses[s] -= fit.Evaluate(between[s], k);
            error = Math.Max(error, Vectors.Largest<Complex>(misses) / Vectors.Largest<Complex>(values.Column(k)));
        }
        return (fit, error);
    }

    /// <summary>The relative error at wavenumbers that were not sampled: of a whole near block, or a row and a column of a far one. More terms get more checks.</summary>
    private double Check(WidebandBlock block, BandSamples samples, List<Complex> matched, double leastSize)
    {
        double worst = 0;
        Complex[] room = GC.AllocateUninitializedArray<Complex>(block.Cores.Rows);
        int rounds = source.Pair.IsFar ? Math.Max(2, matched.Count - 1) : Math.Max(1, matched.Count / 3);
        for (int round = 0; round < rounds; round++)
        {
            using var scratch = Scratch.Open();
            KernelBlock exact = source with { Wavenumber = round % 3 == 0 ? samples.FarthestFrom(matched) : samples.Checked[random.Next(samples.Checked.Length)] };
            matched.Add(exact.Wavenumber);
            Block fitted = block.At(source.Pair, exact.Wavenumber, room);
            double error = source.Pair.IsFar ? FarError(exact, fitted, scratch) : NearError(exact, fitted);
            if (error != 0)
                worst = Math.Max(worst, error / Math.Max(Vectors.Norm<Complex>(fitted.Core!.Span), leastSize));
        }
        return worst;
    }

    private double NearError(KernelBlock exact, Block fitted)
    {
        Span<Complex> errors = exact.Assemble(0, 0, null, cancellation).Core!.Span;
        Vectors.Add(-Complex.One, fitted.Core!.Span, errors);
        (int column, int row) = Math.DivRem(Vectors.IndexOfLargest<Complex>(errors), exact.Rows);
        probes.Add((row, column));
        return Vectors.Norm<Complex>(errors);
    }

    private double FarError(KernelBlock exact, Block fitted, Scratch scratch)
    {
        Span<Complex> inRow = scratch.Vector<Complex>(exact.Columns), inColumn = scratch.Vector<Complex>(exact.Rows);
        MatrixSpan<Complex> x = fitted.LeftFactor(scratch), y = fitted.Right!.View;
        (int row, int column) = (random.Next(exact.Rows), random.Next(exact.Columns));
        exact.Row(row, inRow);
        exact.Column(column, inColumn);
        LowRank.AddColumn(-1, y, x, row, 1, inRow);
        LowRank.AddColumn(-1, x, y, column, 1, inColumn);
        probes.AddRange((row, Vectors.IndexOfLargest<Complex>(inRow)), (Vectors.IndexOfLargest<Complex>(inColumn), column));
        return double.Hypot(Math.Sqrt(exact.Rows / 2.0) * Vectors.Norm<Complex>(inRow), Math.Sqrt(exact.Columns / 2.0) * Vectors.Norm<Complex>(inColumn));
    }
}
