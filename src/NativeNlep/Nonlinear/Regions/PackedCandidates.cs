using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Eigenpairs in a <see cref="Piece"/>: the eigenvalue, the residual and the uncertainty as its values.</summary>
internal static class PackedCandidates
{
    private const int Numbers = 4;

    // A saved residual is believed up to this size, and may come out this many times larger on another machine.
    private const double LargestResidual = 1e-2, OtherRounding = 4;

    public static Piece Pack(SolveReport report, double[] summary, IReadOnlyList<Candidate> pairs, MatrixFunction function)
    {
        var vectors = new Complex[MemoryLimit.Entries<Complex>(function.Order, pairs.Count)];
        var values = new List<double>();
        foreach ((int i, Candidate pair) in pairs.Index())
        {
            pair.Vector.CopyTo(vectors, i * function.Order);
            values.AddRange(pair.Value.Real, pair.Value.Imaginary, function.Residual(pair.Value, pair.Vector), pair.Uncertainty);
        }
        return new(report with { Found = pairs.Count }, summary, [.. values], vectors);
    }

    /// <summary>The pairs as candidates that have yet to be judged.</summary>
    public static Candidate[] Unpack(Piece piece) => [.. piece.Values.Chunk(Numbers).Select((numbers, i) =>
    {
        int order = piece.Vectors.Length / piece.Count;
        return new Candidate(new(numbers[0], numbers[1]), piece.Vectors[(i * order)..((i + 1) * order)]) { Reach = numbers[3] };
    })];

    /// <summary>Whether the pairs have, on this T, the small residuals that they claim. That shows damage, and nothing more.</summary>
    public static bool ArePlausible(Piece piece, MatrixFunction function, double tolerance)
    {
        bool IsAsClaimed(Candidate pair, int index) => pair.Reach >= 0 && function.Residual(pair.Value, pair.Vector)
            <= OtherRounding * Math.Max(Math.Min(piece.Values[Numbers * index + 2], LargestResidual), Math.Max(tolerance, Thresholds.FullAccuracy));
        return piece.HasShape(Numbers, function.Order) && Unpack(piece).Select(IsAsClaimed).All(holds => holds);
    }
}
