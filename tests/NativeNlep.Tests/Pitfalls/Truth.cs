namespace NativeNlep.Tests.Pitfalls;

/// <summary>The right answer to a request, and the judge of what the methods say.</summary>
/// <param name="Values">The eigenvalues: all of a region, or at least the nearest.</param>
/// <param name="Count">How many of the nearest were asked for; null for all.</param>
/// <param name="Target">What they are to be nearest.</param>
internal sealed record Truth((Complex Value, Complex Lambda)[] Values, int? Count = null, Complex Target = default)
{
    /// <summary>Relative to the size of a value plus <see cref="Unit"/>.</summary>
    public double Tolerance { get; init; } = 1e-9;

    public double Unit { get; init; } = 1;

    /// <summary>If set, every method must refuse with these words.</summary>
    public string? Refusal { get; init; }

    /// <summary>The methods that may stop short or refuse. What they do return must still be true.</summary>
    public Enum[] Excused { get; init; } = [];

    /// <summary>What the refusal of an excused method must say: by default it names a method that would serve.</summary>
    public string Excuse { get; init; } = "method";

    public static Truth Of(IEnumerable<Complex> values, int? count = null, Complex target = default) => new([.. values.Select(value => (value, Complex.Zero))], count, target);

    /// <summary>Asserts that each method, by each way in, is right or says that it is not.</summary>
    public void ShouldHold<TMethod>(IEnumerable<TMethod> methods, params (string Way, Func<TMethod, Answer> Solve)[] ways) where TMethod : struct, Enum
    {
        string[] faults =
        [
            .. from method in methods
               from way in ways
               let answer = way.Solve(method)
               where !(Methods.IsNarrow(method) && answer.Refusal?.Contains($"The method {Answer.NameOf(method)} ", StringComparison.Ordinal) == true)
               let fault = Fault(answer, Excused.Contains(method))
               where fault is not null
               select $"{Answer.NameOf(method)} by the {way.Way}: {fault}",
        ];
        Assert.That(faults is [], string.Join('\n', faults));
    }

    public string? Fault(Answer answer, bool excused = false)
    {
        if (answer.Refusal is { } words)
            return (excused && words.Contains(Excuse, StringComparison.Ordinal)) || (Refusal is not null && words.Contains(Refusal, StringComparison.Ordinal)) ? null : "refused: " + words;
        if (Refusal is not null && !(excused && answer is { Status: not "converged", Values: [] }))
            return $"{answer.Status} with {answer.Values.Length} values in place of a refusal";

        List<(Complex Value, Complex Lambda)> unused = [.. Values];
        foreach ((Complex value, Complex lambda) in answer.Values)
        {
            double Error((Complex Value, Complex Lambda) exact) =>
                Math.Max((value - exact.Value).Magnitude / (Unit + exact.Value.Magnitude), (lambda - exact.Lambda).Magnitude / (Unit + exact.Lambda.Magnitude));
            if (unused.Count == 0 || !(unused.Min(Error) <= Tolerance))
                return $"{answer.Status} with the false or repeated value {value}, {lambda}";
            unused.Remove(unused.MinBy(Error));
        }
        if (answer.Status != "converged")
            return excused ? null : $"stopped short: {answer.Status} with {answer.Values.Length}";
        if (answer.Values.Length != (Count ?? Values.Length))
            return $"converged with {answer.Values.Length} values of {Count ?? Values.Length}";

        IEnumerable<double> distances = Values.Select(exact => (exact.Value - Target).Magnitude).Order();
        return Count is null || answer.Values.Zip(distances).All(pair => Math.Abs((pair.First.Value - Target).Magnitude - pair.Second) <= 2 * Tolerance * (Unit + pair.First.Value.Magnitude))
            ? null
            : "converged, but not to the nearest in order: " + string.Join(' ', answer.Values.Select(found => found.Value));
    }
}

public class TruthTests
{
    [TestCase("converged", new[] { 1.0, 2 }, ExpectedResult = true)]
    [TestCase("incomplete", new[] { 1.0, 3 }, ExpectedResult = true)]
    [TestCase("converged", new[] { 1.0, 3 }, ExpectedResult = false)]
    [TestCase("converged", new[] { 1.0, 1 }, ExpectedResult = false)]
    [TestCase("converged", new[] { 1.0 }, ExpectedResult = false)]
    [TestCase("incomplete", new[] { 1.0, 2.001 }, ExpectedResult = false)]
    public bool EvenAnExcusedMethodMayNotBeWrong(string status, double[] values) =>
        Truth.Of([1, 2, 3], count: 2).Fault(new(status, [.. values.Select(value => ((Complex)value, Complex.Zero))]), excused: true) is null;
}
