namespace NativeNlep.Properties;

/// <summary>Holds an answer against the known spectrum.</summary>
internal sealed class Judge(KnownProblem problem, Request request)
{
    // The promise: an error is at most this many uncertainties.
    private const double Uncertainties = 10;

    // An uncertainty is loose if it is this many times both the error and rounding.
    private const double Looseness = 1e4;

    // The default tolerance, and what a converged value or vector must meet.
    private const double Tolerance = 1e-10, AboutTolerance = 100 * Tolerance;

    // The work that auto may spend on a region: so much at first, and so much more for each value.
    private const int Factorizations = 1000, FactorizationsEach = 100, Solves = 5000, SolvesEach = 1000;

    // A search for the nearest values may spend this many times as much.
    private const int NearestAllowance = 10;

    private Known[] Spectrum => problem.Spectrum;

    public Verdict Decide(Answer answer)
    {
        if (request.Kind == Ask.Count)
            return DecideCount(answer.Count);
        Found[] values = Array.FindAll(answer.Values, found => !(problem.Clearance(found.Value) <= 0));
        int[][] choices = Array.ConvertAll(values, Choices);
        int[] partners = Matching.Assign(choices);
        if (Array.IndexOf(partners, -1) is >= 0 and int odd)
        {
            string kind = choices[odd].Length > 0 ? "a surplus copy" : "a wrong value";
            string reason = $"{kind} under {answer.Report.Status}: {values[odd]}; closest is {Closest(values[odd])}";
            return new(Outcome.Fault, reason) { Report = answer.Report };
        }
        (Found Found, Known Known)[] pairs =
            [.. values.Select((found, i) => (found, Blurred(Spectrum[partners[i]], choices[i])))];
        Known? hole = answer.Report.Status is StopReason.Converged ? Hole(answer.Values, choices) : null;
        string? fault = FalseClaim(answer, hole)
            ?? pairs.Select(pair => Flaw(pair.Found, pair.Known, answer.Report.Status)).OfType<string>().FirstOrDefault()
            ?? Omission(answer);
        string? shortfall = Shortfall(answer, hole);
        Verdict verdict = fault is not null ? new(Outcome.Fault, shortfall is null ? fault : $"{fault}; {shortfall}")
            : shortfall is not null ? new(Outcome.Short, shortfall)
            : new(answer.Report.Complete ? Outcome.Complete : Outcome.Unconfirmed);
        return verdict with
        {
            Report = answer.Report,
            Values = pairs.Length,
            Loose = pairs.Count(pair => IsLoose(pair.Found, pair.Known)),
        };
    }

    public Known Closest(Found found) => Spectrum.MinBy(known => Gap(found, known))!;

    public static double Gap(Found found, Known known)
    {
        double sum = 0;
        for (int i = 0; i < found.Parts.Length; i++)
            sum += Error(found, known, i);
        return sum;
    }

    private static double Error(Found found, Known known, int part) =>
        (found.Parts[part].Centre - known.Parts[part].Centre).Magnitude;

    private static bool IsLoose(Found found, Known known) => Enumerable.Range(0, found.Parts.Length).Any(i =>
        found.Parts[i].Radius > Looseness * Math.Max(Error(found, known, i), known.Rounding[i]));

    private static string? Omission(Answer answer) =>
        answer.Values.Any(found => found.Parts.Any(part => !double.IsFinite(part.Radius))) ? "no uncertainty"
        : answer.Report.Complete != answer.Report.Certificate.HasValue ? "a certificate must come with complete"
        : null;

    private Verdict DecideCount(long? count)
    {
        int expected = Spectrum.Count(known => request.Beyond(known.Value) < 0);
        return count is null ? new(Outcome.Short, "no count")
            : count == expected ? new(Outcome.Complete) : new(Outcome.Fault, $"it counts {count}, not {expected}");
    }

    /// <summary>A value within the rounding of a more sensitive one, such as a defective one, moves as far.</summary>
    private Known Blurred(Known known, int[] neighbours)
    {
        bool Covers(Known other) => Enumerable.Range(0, known.Parts.Length).All(i =>
            (other.Parts[i].Centre - known.Parts[i].Centre).Magnitude <= Uncertainties * other.Rounding[i]);
        Known widest = neighbours.Select(j => Spectrum[j]).Where(Covers).MaxBy(other => other.Rounding[0]) ?? known;
        return new(known.Parts, () => widest.Rounding);
    }

    /// <summary>The size against which the tolerance is meant.</summary>
    private double Scale(Known known, int part) => Math.Max(
        Math.Max(known.Parts[part].Centre.Magnitude, problem.Smallest),
        Math.Max(known.Value.Magnitude, Math.Max(Distance(known.Value), request.Radius)));

    private double Distance(Complex w) => (w - request.Target).Magnitude;

    /// <summary>
    /// How far from a value its eigenvalue may lie. A black box rounds T(z) before the solver sees it. A missing
    /// uncertainty is a fault of its own, and must not hide a wrong value meanwhile.
    /// </summary>
    private double Reach(Found found, int part)
    {
        double uncertainty = found.Parts[part].Radius;
        if (!double.IsFinite(uncertainty))
            return AboutTolerance * Scale(Closest(found), part) + Looseness * Closest(found).Rounding[part];
        double unseen = problem.Recipe.Has(Twists.BlackBox) ? 4 * Closest(found).Rounding[part] : 0;
        return Uncertainties * uncertainty + unseen;
    }

    /// <summary>The true values that a computed one may stand for, the closest first.</summary>
    private int[] Choices(Found found)
    {
        double[] reach = [.. found.Parts.Select((_, part) => Reach(found, part))];
        bool Fits(Known known)
        {
            for (int i = 0; i < reach.Length; i++)
            {
                if (!(Error(found, known, i) <= reach[i] + known.Parts[i].Radius))
                    return false;
            }
            return true;
        }
        return [.. Enumerable.Range(0, Spectrum.Length).Where(j => Fits(Spectrum[j]))
            .OrderBy(j => Gap(found, Spectrum[j]))];
    }

    /// <summary>A true value that is due, and for which no computed one is left.</summary>
    private Known? Hole(Found[] values, int[][] choices)
    {
        Request whole = request.Kind != Ask.Nearest ? request : request with
        {
            Radius = values.Select(found => Distance(found.Value) - Reach(found, 0)).DefaultIfEmpty().Max(),
        };
        int[] due = [.. Enumerable.Range(0, Spectrum.Length).Where(j => IsDue(Spectrum[j], whole))];
        ILookup<int, int> standIns = choices.SelectMany((list, i) => list.Select(j => (Known: j, Found: i)))
            .ToLookup(edge => edge.Known, edge => edge.Found);
        int missing = Array.IndexOf(Matching.Assign(Array.ConvertAll(due, j => standIns[j].ToArray())), -1);
        return missing < 0 ? null : Spectrum[due[missing]];
    }

    /// <summary>A region includes its edge, so an exact value that lies exactly on it is due.</summary>
    private static bool IsDue(Known known, Request whole)
    {
        double depth = -whole.Beyond(known.Value);
        if (depth < 0)
            return false;
        if (whole.Kind != Ask.Nearest && depth == 0)
            return known.Parts[0].Radius == 0 && new[] { whole.Target, whole.Radius, known.Value }.All(HasFewBits);
        double arithmetic = 4 * Model.Epsilon * (whole.Radius + whole.Target.Magnitude);
        return whole.Kind == Ask.All || depth > known.Parts[0].Radius + arithmetic + Uncertainties * known.Rounding[0];
    }

    private static bool HasFewBits(Complex z) => (float)z.Real == z.Real && (float)z.Imaginary == z.Imaginary;

    private string? FalseClaim(Answer answer, Known? hole) => answer.Report switch
    {
        { Status: StopReason.TooFewEigenvalues } => $"it claims too few eigenvalues: {answer.Values.Length}",
        { Status: not StopReason.Converged, Complete: true } => $"complete, but {answer.Report.Status}",
        { Status: StopReason.Converged } when request.Kind == Ask.Nearest && answer.Values.Length != request.Count =>
            $"{answer.Values.Length} values for {request.Count}",
        _ when request.Kind != Ask.Nearest && answer.Values.Any(found => problem.Clearance(found.Value) <= 0) =>
            "a value far outside the region",
        { Complete: true } when hole is not null => $"complete, but it skips {hole}",
        _ => null,
    };

    private string? Flaw(Found found, Known known, StopReason status)
    {
        double margin = Reach(found, 0) + AboutTolerance * request.Radius;
        if (request.Kind != Ask.Nearest && request.Beyond(found.Value) > margin)
            return $"outside the region: {found}";
        for (int i = 0; i < found.Parts.Length && status == StopReason.Converged; i++)
        {
            if (known.Rounding[i] > Tolerance * Scale(known, i))
                return null;
            double uncertainty = found.Parts[i].Radius;
            if (double.IsFinite(uncertainty) && uncertainty > AboutTolerance * Scale(known, i))
                return $"a vacuous uncertainty: {found} for {known}";
        }
        double allowed = AboutTolerance * Scale(known, 0) / Math.Max(known.Value.Magnitude, problem.Smallest);
        return status == StopReason.Converged && !(found.Residual <= allowed)
            ? $"a vector with the residual {found.Residual:G2} for {found}"
            : null;
    }

    private string? Shortfall(Answer answer, Known? hole)
    {
        SolveReport report = answer.Report;
        if (report.Status != StopReason.Converged)
            return $"{report.Status} with {answer.Values.Length} values";
        if (hole is not null)
            return $"unconfirmed, it skips {hole}";
        long allowance = request.Kind == Ask.Nearest ? NearestAllowance : 1;

        // Without a matrix the report counts products, of which an iterative solve may take as many as the order.
        if (problem.Recipe.Has(Twists.MatrixFree))
            allowance *= problem.Recipe.Order;
        bool costly = report.Factorizations > allowance * (Factorizations + FactorizationsEach * request.Count)
            || report.OperatorApplications > allowance * (Solves + SolvesEach * request.Count);
        return problem.Recipe.IsAuto && costly
            ? $"over budget: {report.Factorizations} factorizations and {report.OperatorApplications} solves"
            : null;
    }
}
