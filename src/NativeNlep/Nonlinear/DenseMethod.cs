using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Scaled QZ on a linearization: on that of a cell, or for all eigenvalues on the exact one of a polynomial or rational problem.</summary>
internal sealed class DenseMethod(NonlinearRun run) : ICellMethod
{
    // QZ would take an hour beyond this.
    private const int LargestOrder = 6000;

    private readonly Linearizer linearizer = new(run, dense: true);

    public List<Candidate> Candidates { get; private set; } = [];

    public StopReason? Solve(Sheet sheet, bool willBeCounted)
    {
        RequireSmall(sheet.Function.Order);
        if (linearizer.On(sheet, ShiftSchedule.Middle(sheet.Cell)) is not { } linearization)
            return null;
        Candidates = Eigenpairs(linearization, onlyFinite: false, z => sheet.Cell.Contains(z) && !Array.Exists(linearization.Poles, pole => (z - pole).Magnitude <= sheet.Resolution));
        return StopReason.Converged;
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
        double middle = Math.Exp((Math.Log(scales[0]) + Math.Log(scales[^1])) / 2);
        Regularity.Require(run, 0, middle);
        Linearization linearization = linearizer.Exact(function, 0, middle);
        Complex[] poles = linearization.Poles;
        bool AtPole(Complex z, double share) => Array.Exists(poles, pole => (z - pole).Magnitude <= share * Math.Max(pole.Magnitude, 1e-3 * scales[0]));
        List<Candidate> candidates = Eigenpairs(linearization, onlyFinite: true, z => !AtPole(z, Sheet.PoleRadius));

        var polisher = new Polisher(run, function, Math.Max(candidates.Select(pair => pair.Value.Magnitude).DefaultIfEmpty().Max(), scales[^1]), poles)
        {
            Wanted = 1e-14,
            Smallest = scales[0],
        };
        ILookup<bool, Candidate> passes = polisher.Polish(candidates).ToLookup(polisher.Accepts);

        // A pole of higher order scatters its fictitious eigenvalues further.
        StopReason status = run.Monitor.IsCancelled ? StopReason.Cancelled : passes[false].All(pair => AtPole(pair.Value, 1e-3)) ? StopReason.Converged : StopReason.Inaccurate;
        return ([.. passes[true].Select(pair => function.Pair(pair.Value, pair.Vector))], status);
    }

    private static void RequireSmall(long order)
    {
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
        using var scratch = Scratch.Open();
        int order = (int)linearization.Order;
        MatrixSpan<Complex> a = scratch.Matrix<Complex>(order, order), b = scratch.Matrix<Complex>(order, order), vectors = scratch.Matrix<Complex>(order, order);
        linearization.Assemble(a, b);
        Complex[] values = DensePencil.Solve(a, b, vectors, onlyFinite);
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
