using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The slices of a Hermitian problem as independent pieces, each searched by <see cref="SliceSearch"/> on T as it was given.
/// A value so near a border that both sides might claim it is claimed by neither: the count of the whole interval then
/// sends the method back for it.
/// </summary>
internal sealed class SlicePieces(SearchContext context, PieceContexts pieces)
    : Pieces<SlicePieces.Task, (SolveReport Work, Candidate[] Pairs)>(context.Monitor)
{
    // Each cut costs the leading process a factorization.
    private const int FewestToCut = 16, Slices = 32, MostCuts = 4 * Slices;

    private EigenvalueSet? found;

    public override bool RunsSideBySide => pieces.RunSideBySide;

    /// <summary>Cuts the region into slices with about equally many eigenvalues, and offers what they hold.</summary>
    public void Solve(NonlinearMethod method, Region region, EigenvalueSet set)
    {
        if (new NonlinearCounter(pieces.Original).Inertia(region) is not { } inertia)
            return;
        List<Slice> slices = inertia.Slices(region, []) ?? [];
        int total = slices.Sum(slice => slice.Count), most = Math.Max(FewestToCut, total / Slices);
        for (int cuts = 0; cuts < MostCuts && !Monitor.IsCancelled && slices.Exists(slice => slice.Count > most); cuts++)
        {
            inertia.Cut(slices.MaxBy(slice => slice.Count));
            slices = inertia.Slices(region, []) ?? [];
        }
        found = set;
        var setting = new PieceSetting(method, 0, 0, 0);
        IEnumerable<Slice> longestFirst = slices.Where(slice => slice.Count > 0).OrderByDescending(slice => slice.Count);
        SolveRound([.. longestFirst.Select(slice => new Task(setting, slice.Start, slice.End))], (0, total));
    }

    protected override (SolveReport Work, Candidate[] Pairs) Solve(Task slice)
    {
        using SearchContext own = pieces.Open(slice.Setting);
        var interval = Region.Interval(slice.Start, slice.End);
        var setting = new Setting(own, Request.In(interval), interval.Radius, new(own), null);
        var set = new EigenvalueSet(own.Workspace);
        set.Reset(new NonlinearSystem(own, own.Function, []), keepsLeft: false);
        try
        {
            if (setting.Counter.Inertia(interval) is not { } inertia)
                return (own.Monitor.Report(StopReason.Breakdown, 0), []);
            StopReason status = new SliceSearch(own, ProjectionMethods.Create(setting), inertia).Offer(setting.Request, set);
            bool IsWellInside(double z) => Math.Min(z - slice.Start, slice.End - z) > inertia.Margin(z, interval);
            IEnumerable<int> inside = Enumerable.Range(0, set.Count).Where(i => IsWellInside(set.Value(i).Real));
            return (own.Monitor.Report(status, 0), [.. inside.Select(i => Candidate.At(set, i))]);
        }
        catch (Interrupted)
        {
            return (own.Monitor.Report(StopReason.Cancelled, 0), []);
        }
    }

    protected override void Join(Task slice, (SolveReport Work, Candidate[] Pairs) outcome)
    {
        Monitor.Count(outcome.Work);
        Monitor.CountIterations(outcome.Work.Iterations);
        foreach (Candidate pair in outcome.Pairs)
            pieces.Join(slice.Setting, pair).AddTo(found!);
    }

    protected override double[] Describe(Task slice) => [.. slice.Setting.Describe(PieceKind.HermitianSlice), slice.Start, slice.End];

    protected override Task Parse(double[] numbers) => new(PieceSetting.Parse(numbers), numbers[PieceSetting.Length], numbers[PieceSetting.Length + 1]);

    protected override Piece Pack((SolveReport Work, Candidate[] Pairs) outcome) =>
        PackedCandidates.Pack(outcome.Work, [], outcome.Pairs, pieces.Original.Function);

    protected override (SolveReport Work, Candidate[] Pairs) Unpack(Task slice, Piece piece) => (piece.Report, PackedCandidates.Unpack(piece));

    protected override bool IsPlausible(Task slice, Piece piece) =>
        PackedCandidates.ArePlausible(piece, pieces.Original.Function, context.Options.Tolerance)
        && Array.TrueForAll(PackedCandidates.Unpack(piece), pair => pair.Value.Real > slice.Start && pair.Value.Real < slice.End);

    internal readonly record struct Task(PieceSetting Setting, double Start, double End);
}
