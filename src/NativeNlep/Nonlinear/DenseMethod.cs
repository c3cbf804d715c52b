using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Scaled QZ on a linearization: on that of a cell, or for all eigenvalues on the exact one of a polynomial or rational problem.</summary>
internal sealed class DenseMethod(NonlinearRun run) : ICellMethod
{
    // QZ would take an hour beyond this.
    private const int LargestOrder = 6000;

    // An eigenvalue below this share of the unit is computed again, a few times at most.
    private const double Resolved = 1e-7;
    private const int MostScales = 6;

    private readonly Linearizer linearizer = new(run, dense: true);

    public List<Candidate> Candidates { get; private set; } = [];

    public StopReason? Solve(Sheet sheet, bool willBeCounted)
    {
        RequireSmall(sheet.Function.Order);
        if (linearizer.On(sheet, ShiftSchedule.Middle(sheet.Cell)) is not { } linearization)
            return null;
        Candidates = Eigenpairs(linearization, onlyFinite: false, z => sheet.Cell.Contains(z) && !Array.Exists(linearization.Poles, pole => (z - pole).Magnitude <= sheet.Resolution));
        return run.Monitor.IsCancelled ? StopReason.Cancelled : StopReason.Converged;
    }

    /// <summary>Null if T is not rational.</summary>
    public static int? ExactOrder(MatrixFunction function) => function is SplitFunction split && Array.TrueForAll(split.Functions, f => f.AsRational() is not null)
        ? (int)Math.Min((long)function.Order * Math.Max(1, split.Functions.Max(f => f.AsRational()!.Degree)), int.MaxValue)
        : null;

    /// <summary>All finite eigenvalues. They are complete, since the order of the pencil without its infinite part is their count.</summary>
    public (List<Eigenpair> Pairs, StopReason Status) All()
    {
        SplitFunction function = run.RequireSplit();
        if (ExactOrder(function) is null)
            throw new NotSupportedException("Only a polynomial or rational problem has a finite number of eigenvalues. Give a region, or a count and a target.");
        RequireSmall(function.Order);
        double[] scales = TropicalRoots(function);
        Regularity.Require(run, 0, Math.Sqrt(scales[0]) * Math.Sqrt(scales[^1]));
        Complex[] poles = [.. Sheet.RationalPoles(function)];
        List<Candidate> all = AtAllScales(function, scales[^1]);
        run.Monitor.Tell(all.Count, all.Count);
        double[] sizes = [.. all.Select(pair => pair.Value.Magnitude).Where(size => size > 0).Append(scales[0]).Append(scales[^1])];
        bool AtPole(Complex z, double share) => Array.Exists(poles, pole => (z - pole).Magnitude <= share * (pole == 0 ? scales[0] : pole.Magnitude));
        var polisher = new Polisher(run, function, sizes.Max(), poles) { Wanted = 1e-14, Smallest = sizes.Min() };
        bool Passes(Candidate pair) => polisher.Accepts(pair) && (!AtPole(pair.Value, 1e-3) || Cancels(function, pair));
        ILookup<bool, Candidate> passes = polisher.Polish(all.FindAll(pair => !AtPole(pair.Value, 1e-14))).ToLookup(Passes);

        // A pole of higher order scatters its fictitious eigenvalues.
        StopReason status = run.Monitor.IsCancelled ? StopReason.Cancelled : passes[false].All(pair => AtPole(pair.Value, 1e-3)) ? StopReason.Converged : StopReason.Inaccurate;
        return ([.. passes[true].Select(run.Pair)], status);
    }

    /// <summary>Whether the terms of T x cancel. Beside a pole, any x that its matrix does not see has a small backward error without that.</summary>
    private static bool Cancels(SplitFunction function, Candidate pair)
    {
        Complex[] term = new Complex[function.Order], sum = new Complex[function.Order];
        double size = 0;
        for (int i = 0; i < function.Matrices.Length; i++)
        {
            function.Matrices[i].Multiply<Complex>(pair.Vector.AsSpan(), term.AsSpan());
            Vectors.Add<Complex>(function.Functions[i].Evaluate(pair.Value), term, sum);
            size += function.Functions[i].Size(pair.Value) * Vectors.Norm<Complex>(term);
        }
        return Vectors.Norm<Complex>(sum) <= 1e-2 * size;
    }

    /// <summary>
    /// QZ resolves an eigenvalue only relative to the unit of z. So the largest unit tells how many are finite,
    /// and those that are tiny beside a unit come from another run, in a unit of their own size.
    /// </summary>
    private List<Candidate> AtAllScales(SplitFunction function, double unit)
    {
        List<Candidate> Ascending(bool onlyFinite) => [.. Eigenpairs(linearizer.Exact(function, 0, unit), onlyFinite, _ => true).OrderBy(pair => pair.Value.Magnitude)];
        List<Candidate> all = Ascending(onlyFinite: true);
        for (int runs = 1, tiny = all.Count; runs < MostScales && !run.Monitor.IsCancelled; runs++)
        {
            // The cut goes into the widest gap nearby, so that the two runs agree on which values lie below it.
            double Size(int index) => Math.Max(all[index].Value.Magnitude / unit, Scalar.Epsilon);
            int unresolved = Enumerable.Range(0, tiny).Count(index => Size(index) < Resolved), limit = tiny;
            if (unresolved == 0 || (runs > 2 && all[unresolved - 1].Value == 0))
                break;
            tiny = Enumerable.Range(unresolved, limit - unresolved + 1).TakeWhile(count => Size(count - 1) < 100 * Resolved).MaxBy(count => count == limit ? double.MaxValue : Size(count) / Size(count - 1));
            unit *= Size(tiny - 1);
            List<Candidate> finer = Ascending(onlyFinite: false);

            // A run that has lost a tiny value would put one from above the cut in its place.
            if (finer.Count < tiny || (tiny < all.Count && 2 * finer[tiny - 1].Value.Magnitude > all[tiny - 1].Value.Magnitude + all[tiny].Value.Magnitude))
                break;
            all = [.. finer.Take(tiny), .. all.Skip(tiny)];
        }
        return all;
    }

    public static void RequireSmall(long order)
    {
        double entries = (double)order * order;
        if (order <= LargestOrder && !MemoryLimit.Fits<Complex>(entries, 3 * entries))
            throw MemoryLimit.Refusal<Complex>($"Dense QZ on a pencil of order {order}", entries, 3 * entries, "Give a region or a count, with the method aaa.");
        if (order > LargestOrder)
            throw new NotSupportedException($"Dense QZ would work on a pencil of order {order} or more, and takes up to {LargestOrder}. Give a region or a count, with the method auto.");
    }

    /// <summary>The |z| at which one power of z takes over from another as the largest term, ascending. The eigenvalues are of about these sizes.</summary>
    private static double[] TropicalRoots(SplitFunction function)
    {
        var sizes = new SortedDictionary<int, double>();
        foreach ((int i, Approximation.ScalarFunction f) in function.Functions.Index())
        {
            if (f.AsRational() is not { IsPolynomial: true } form)
                continue;
            foreach ((int k, Complex coefficient) in form.Numerator.Index().Where(term => term.Item != 0 && function.Norms[i] > 0))
                sizes[k] = sizes.GetValueOrDefault(k) + (coefficient / form.Denominator[0]).Magnitude * function.Norms[i];
        }
        if (sizes.Count < 2)
            return [Sheet.RationalPoles(function).Select(Complex.Abs).Where(size => size > 0).DefaultIfEmpty(1).Max()];
        double Crossing(KeyValuePair<int, double> a, KeyValuePair<int, double> b) => Math.Exp((Math.Log(a.Value) - Math.Log(b.Value)) / (b.Key - a.Key));
        return [sizes.Skip(1).Min(term => Crossing(sizes.First(), term)), sizes.SkipLast(1).Max(term => Crossing(term, sizes.Last()))];
    }

    private List<Candidate> Eigenpairs(Linearization linearization, bool onlyFinite, Func<Complex, bool> isWanted)
    {
        RequireSmall(linearization.Order);
        if (run.Monitor.IsCancelled)
            return [];
        using var scratch = Scratch.Open();
        int order = (int)linearization.Order;
        MatrixSpan<Complex> a = scratch.Matrix<Complex>(order, order), b = scratch.Matrix<Complex>(order, order), vectors = scratch.Matrix<Complex>(order, order);
        linearization.Assemble(a, b);
        if (!double.IsFinite(Dense.Largest<Complex>(a) + Dense.Largest<Complex>(b)))
            throw new ArithmeticException(FormattableString.Invariant($"T(z) overflows when it is multiplied out for dense QZ, where |z| is about {linearization.Radius:G3}. Give a region or a count, with the method aaa."));
        Complex[] values;
        try
        {
            values = DensePencil.Solve(a, b, vectors, onlyFinite, run.Monitor.Cancellation);
        }
        catch (Interrupted)
        {
            return [];
        }
        run.Monitor.CountIterations(1);
        var candidates = new List<Candidate>();
        for (int j = 0; j < values.Length; j++)
        {
            if (linearization.Z(values[j]) is var z && Complex.IsFinite(z) && isWanted(z))
                candidates.Add(new(z, vectors.Column(j)[..linearization.Function.Order].ToArray()));
        }
        return candidates;
    }
}
