using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The slices of a Hermitian problem as independent pieces, each solved by <see cref="SliceSearch"/> on a run of its own.
/// A value so near a border that both sides might claim it is claimed by neither: the count of the whole interval then sends the method back for it.
/// </summary>
internal sealed class SlicePieces(NonlinearRun run, List<Eigenpair> found) : Pieces<(double Start, double End), SolveResult<Eigenpair>>(run.Monitor)
{
    // Each cut costs the leading process a factorization.
    private const int FewestToCut = 16, Slices = 32, MostCuts = 4 * Slices;

    public override bool RunsSideBySide => run.PiecesRunSideBySide;

    /// <summary>Cuts the region into slices with about equally many eigenvalues, and adds what they hold to the list.</summary>
    public void Solve(InertiaCount inertia, Region region)
    {
        List<Slice> slices = inertia.Slices(region, []) ?? [];
        int total = slices.Sum(slice => slice.Count);
        for (int cuts = 0; cuts < MostCuts && !Monitor.IsCancelled && slices.Exists(slice => slice.Count > Math.Max(FewestToCut, total / Slices)); cuts++)
        {
            inertia.Cut(slices.MaxBy(slice => slice.Count));
            slices = inertia.Slices(region, []) ?? [];
        }
        SolveRound([.. slices.Where(slice => slice.Count > 0).OrderByDescending(slice => slice.Count).Select(slice => (slice.Start, slice.End))], (0, total));
    }

    protected override SolveResult<Eigenpair> Solve((double Start, double End) slice)
    {
        using NonlinearRun own = run.Fork();
        var interval = Region.Interval(slice.Start, slice.End);
        try
        {
            if (InertiaCount.Over(own, interval) is not { } inertia)
                return own.Result([], StopReason.Breakdown, complete: false);
            SolveResult<Eigenpair> result = SliceSearch.InRegion(own, ProjectionMethods.Create(own, interval.Centre, interval.Radius, interval), inertia, interval);
            bool IsWellInside(double z) => Math.Min(z - slice.Start, slice.End - z) > inertia.Margin(z, interval);
            return new([.. result.Where(pair => IsWellInside(pair.Value.Real))], result.Report);
        }
        catch (Interrupted)
        {
            return own.Result([], StopReason.Cancelled, complete: false);
        }
    }

    protected override void Join((double Start, double End) slice, SolveResult<Eigenpair> outcome)
    {
        Monitor.Count(outcome.Report);
        Monitor.CountIterations(outcome.Report.Iterations);
        found.AddRange(outcome);
    }

    protected override double[] Describe((double Start, double End) slice) => [.. run.Describe(PieceKind.HermitianSlice), slice.Start, slice.End];

    protected override (double Start, double End) Parse(double[] numbers)
    {
        ReadOnlySpan<double> own = run.Follow(numbers);
        return (own[0], own[1]);
    }

    protected override Piece Pack(SolveResult<Eigenpair> outcome) =>
        PackedCandidates.Pack(outcome.Report, [], [.. outcome.Select(pair => new Candidate(pair.Value, pair.Vector.ToArray()) { Residual = pair.Residual })]);

    protected override SolveResult<Eigenpair> Unpack((double Start, double End) slice, Piece piece) =>
        new(Array.ConvertAll(PackedCandidates.Unpack(piece), pair => new Eigenpair(pair.Value, pair.Vector, pair.Residual)), piece.Report);

    protected override bool IsPlausible((double Start, double End) slice, Piece piece) =>
        PackedCandidates.ArePlausible(piece, run) && Array.TrueForAll(PackedCandidates.Unpack(piece), pair => pair.Value.Real > slice.Start && pair.Value.Real < slice.End);
}
