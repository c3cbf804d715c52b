using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>The outcome on one sheet of one cell.</summary>
/// <param name="Status">Null if the cell was too much for the method.</param>
/// <param name="Accepted">The eigenvalues.</param>
/// <param name="Rejected">The candidates that were none.</param>
/// <param name="Counted">Whether a count confirmed them.</param>
internal sealed record SheetOutcome(StopReason? Status, List<Candidate> Accepted, Complex[] Rejected, bool Counted);

/// <summary>One sheet of one cell is a problem of its own: the method searches it, and the driver judges and counts it on that sheet.</summary>
internal sealed class SheetSearch(SearchContext context, ICellMethod method) : ISearch, IEigenvalueCounter
{
    // With approximants good to 1e-13, the eigenvalues are then good to 1e-8 of the cell before they are refined.
    private const double LargestSwing = 1e5;

    private readonly Judge judge = new(context.Workspace);
    private readonly EigenvalueSet set = new(context.Workspace);
    private Sheet sheet = null!;
    private bool counts, isPart, isTooMuch, hasRejected;
    private int offered;

    public SheetOutcome Solve(Sheet solved, bool isCounted, bool mayBeEmpty)
    {
        sheet = solved;
        counts = isCounted;
        isPart = mayBeEmpty;
        isTooMuch = hasRejected = false;
        offered = 0;
        var system = new NonlinearSystem(context, sheet.Function, sheet.Poles);
        judge.Bind(system, context.Monitor);

        // Of the parts of a split cell, many hold nothing.
        if (mayBeEmpty && (Emptiness.IsProven(context, sheet) || (EigenvalueCount.IsCheap(context.Function) && Count([]) == 0)))
            return new(StopReason.Converged, [], [], Counted: true);
        if (sheet.Swing > LargestSwing)
            return new(null, [], [], Counted: false);

        set.Reset(system, keepsLeft: context.Options.LeftVectors || !sheet.Function.IsSymmetric);
        Outcome outcome = new Driver(judge, this, context.Monitor).Search(Request.In(sheet.Cell), [new(context.Monitor.Method, () => this)], set);
        List<Candidate> accepted = [.. Enumerable.Range(0, set.Count).Select(i => Candidate.At(set, i))];
        return new(isTooMuch ? null : outcome.Status, accepted, judge.Rejected.ToArray(), outcome.Certificate is not null);
    }

    StopReason ISearch.Offer(in Request request, EigenvalueSet list)
    {
        StopReason? status = method.Solve(sheet, counts);
        isTooMuch = status is null;
        return isTooMuch ? StopReason.Breakdown : Pass(status!.Value, list);
    }

    StopReason? ISearch.OfferMore(in Request request, Shortfall shortfall, EigenvalueSet list) =>
        !hasRejected && method.FindMore() ? Pass(StopReason.Converged, list) : null;

    /// <summary>A method that expected a count has not looked for further copies.</summary>
    StopReason? ISearch.LookAround(in Request request, EigenvalueSet list)
    {
        while (counts && method.FindMore())
            Pass(StopReason.Converged, list);
        return counts ? StopReason.Converged : null;
    }

    /// <summary>Where a count finds nothing missing, what was rejected was fictitious. So a cheap one is made for that too.</summary>
    Tally? IEigenvalueCounter.Missing(Region region, EigenvalueSet known, bool exact)
    {
        hasRejected |= !judge.Rejected.IsEmpty;
        bool isWanted = !isTooMuch && (counts || (hasRejected && EigenvalueCount.IsCheap(context.Function)));
        return isWanted && Count(KnownValue.In(known).Select(value => value.Value)) is int missing
            ? new(missing, Certificate.Winding)
            : null;
    }

    /// <summary>A small cell may lie wholly within the blur of a defective value, where a determinant that stands still winds 0 times.</summary>
    private int? Count(IEnumerable<Complex> known) =>
        EigenvalueCount.Unknown(context, sheet, known) is int missing && (!isPart || judge.IsResolved([sheet.Cell.Outline()[0]])) ? missing : null;

    private StopReason Pass(StopReason status, EigenvalueSet list)
    {
        foreach (Candidate pair in method.Candidates.Skip(offered).Where(pair => !sheet.IsAtPole(pair.Value)))
            pair.AddTo(list);
        offered = method.Candidates.Count;
        return status;
    }
}
