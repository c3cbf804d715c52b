using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Scaled QZ on the linearization of a cell.</summary>
internal sealed class DenseMethod(SearchContext context) : ICellMethod
{
    /// <summary>QZ would take an hour beyond this.</summary>
    public const int LargestOrder = 6000;

    private readonly Linearizer linearizer = new(context, dense: true);

    public List<Candidate> Candidates { get; private set; } = [];

    public StopReason? Solve(Sheet sheet, bool willBeCounted)
    {
        RequireSmall(sheet.Function.Order);
        if (linearizer.On(sheet, ShiftSchedule.Middle(sheet.Cell)) is not { } linearization)
            return null;
        Candidates = Eigenpairs(context, linearization, onlyFinite: false, z => sheet.Cell.Contains(z) && !Array.Exists(linearization.Poles, pole => (z - pole).Magnitude <= sheet.Resolution));
        return context.Monitor.IsCancelled ? StopReason.Cancelled : StopReason.Converged;
    }

    public static void RequireSmall(long order)
    {
        double entries = (double)order * order;
        if (order <= LargestOrder && !MemoryLimit.Fits<Complex>(entries, 3 * entries))
            throw MemoryLimit.Refusal<Complex>($"Dense QZ on a pencil of order {order}", entries, 3 * entries, "Give a region or a count, with the method aaa.");
        if (order > LargestOrder)
            throw new NotSupportedException($"Dense QZ would work on a pencil of order {order} or more, and takes up to {LargestOrder}. Give a region or a count, with the method auto.");
    }

    public static List<Candidate> Eigenpairs(SearchContext context, Linearization linearization, bool onlyFinite, Func<Complex, bool> isWanted)
    {
        RequireSmall(linearization.Order);
        if (context.Monitor.IsCancelled)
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
            values = DensePencil.Solve(a, b, vectors, onlyFinite, context.Monitor.Cancellation);
        }
        catch (Interrupted)
        {
            return [];
        }
        context.Monitor.CountIterations(1);
        var candidates = new List<Candidate>();
        for (int j = 0; j < values.Length; j++)
        {
            if (linearization.Z(values[j]) is var z && Complex.IsFinite(z) && isWanted(z))
                candidates.Add(new(z, vectors.Column(j)[..linearization.Function.Order].ToArray()));
        }
        return candidates;
    }
}
