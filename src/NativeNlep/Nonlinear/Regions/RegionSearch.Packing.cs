using System.Runtime.InteropServices;

namespace NativeNlep.Nonlinear;

// A cell travels as its corners. What became of it is a summary, with the corners of any parts, and its eigenpairs.
internal sealed partial class RegionSearch
{
    private const int Head = 3;

    protected override double[] Describe(CellTask task) =>
        [.. task.Setting.Describe(PieceKind.Cell), task.Failures, task.WholeRadius, task.IsWhole ? 1 : 0, task.Counts ? 1 : 0, .. Corners(task.Cell)];

    protected override CellTask Parse(double[] numbers)
    {
        ReadOnlySpan<double> own = numbers.AsSpan(PieceSetting.Length);
        return new(Around(own[4..])!, (int)own[0], own[1], own[2] != 0, own[3] != 0, PieceSetting.Parse(numbers));
    }

    protected override Piece Pack(CellOutcome outcome) => PackedCandidates.Pack(outcome.Work with { Status = outcome.Status },
        [outcome.Counted ? 1 : 0, outcome.Failures, outcome.Margin, .. outcome.Parts.Select(Corners).SelectMany(corners => corners.Prepend(corners.Length))], outcome.Pairs, outcome.Function!);

    protected override CellOutcome Unpack(CellTask task, Piece piece) => new()
    {
        Status = piece.Report.Status,
        Counted = piece.Summary[0] != 0,
        Failures = (int)piece.Summary[1],
        Margin = piece.Summary[2],
        Parts = Parts(task.Cell, piece.Summary.AsSpan(Head))!,
        Pairs = Array.ConvertAll(PackedCandidates.Unpack(piece), pair => pieces!.Join(task.Setting, pair)),
        Work = piece.Report,
    };

    protected override bool IsPlausible(CellTask task, Piece piece) => piece.Summary is [0 or 1, >= 0 and < 1000, >= 0, ..] && Array.TrueForAll(piece.Summary, double.IsFinite)
        && Parts(task.Cell, piece.Summary.AsSpan(Head)) is not null && PackedCandidates.ArePlausible(piece, pieces!.Function(task.Setting), context.Options.Tolerance);

    private static double[] Corners(Cell cell) => [.. MemoryMarshal.Cast<Complex, double>(cell.Outline())];

    private static Cell? Around(ReadOnlySpan<double> corners) => Cell.Around(MemoryMarshal.Cast<double, Complex>(corners).ToArray());

    /// <summary>Null unless the numbers are the corners of parts of the cell, each list after its length.</summary>
    private static Cell[]? Parts(Cell cell, ReadOnlySpan<double> numbers)
    {
        var parts = new List<Cell>();
        for (; !numbers.IsEmpty; numbers = numbers[(1 + (int)numbers[0])..])
        {
            if (!(numbers[0] >= 4 && numbers[0] < numbers.Length))
                return null;
            ReadOnlySpan<double> corners = numbers.Slice(1, (int)numbers[0]);
            if (Array.Exists(MemoryMarshal.Cast<double, Complex>(corners).ToArray(), z => !(cell.Distance(z) <= cell.Radius)) || Around(corners) is not { } part)
                return null;
            parts.Add(part);
        }
        return [.. parts];
    }
}
