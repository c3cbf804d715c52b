using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The curves λ(μ) of both equations of a definite problem around a target, surveyed at as few μ as will place their nearest crossings.</summary>
internal sealed class CurveChart(DefiniteProblem problem, double target, int count, Workspace workspace, ConvergenceMonitor monitor)
{
    // The surveys must pass the last crossing by the first factor, and a new one aims at the second, since crossings
    // move.
    private const double Beyond = 1.01, Aim = 1.15;

    // The doubt above which a slice is halved. The true error is mostly a twentieth of it.
    private const double LargestDoubt = 0.4;

    private readonly DenseCurves?[] curves = new DenseCurves?[2];
    private readonly List<CurveSurvey> surveys = [];
    private readonly Dictionary<(double, double), CurveSlice> slices = [];

    /// <summary>All crossings between the outermost surveys, nearest first.</summary>
    public Crossing[] Crossings { get; private set; } = [];

    /// <summary>Beyond this many, Krylov spaces would be cheaper.</summary>
    private int MostSurveys => 12 + count / 8;

    /// <summary>Surveys these points, and then others until the nearest crossings are all bracketed and well placed. Returns false if they never are.</summary>
    public bool TryExtend(double[] points)
    {
        while (surveys.Count + points.Length <= MostSurveys && Array.TrueForAll(points, double.IsFinite) && Survey(points))
        {
            // Nothing is trusted beyond the surveys, so they must reach a little further than the last crossing on both sides.
            double radius = Beyond * Radius(), reach = Aim * radius;
            if (!(radius > 0))
                return false;
            var next = Crossings.TakeWhile(crossing => Distance(crossing) <= radius).Where(crossing => !(crossing.Doubt <= LargestDoubt)).Select(crossing => crossing.Slice.Middle).Distinct().ToList();
            if (surveys[0].Mu > target - radius)
                next.Add(target - reach);
            if (surveys[^1].Mu < target + radius)
                next.Add(target + reach);
            if ((points = [.. next]).Length == 0)
                return true;
        }
        return false;
    }

    public double Distance(Crossing crossing) => Math.Abs(crossing.Mu - target);

    /// <summary>The distance of the last crossing that is wanted, by the tangents where the surveys do not reach.</summary>
    private double Radius()
    {
        if (Crossings.Length >= count)
            return Distance(Crossings[count - 1]);
        List<double> distances = [.. Crossings.Select(Distance)];
        surveys[0].Foretell(-1, target, distances);
        surveys[^1].Foretell(+1, target, distances);
        distances.Sort();
        return distances.Count >= count ? distances[count - 1] : double.NaN;
    }

    private bool Survey(double[] points)
    {
        CurveSurvey[] added = Array.ConvertAll(points, mu => new CurveSurvey(mu, new CurvePoint[problem[0].Order], new CurvePoint[problem[1].Order]));
        Cores.For(surveys.Count == 0 ? 2 : 0, 0, (_, equation) => curves[equation] = problem.AllCurves(equation, workspace));

        // The larger equation goes first, so that the threads end together.
        int larger = problem[0].Order >= problem[1].Order ? 0 : 1;
        Cores.For(2 * added.Length, 0, (_, task) =>
        {
            (CurveSurvey survey, int equation) = (added[task % added.Length], task < added.Length ? larger : 1 - larger);
            if (!monitor.IsCancelled)
                curves[equation]!.Compute(survey.Mu, countsOnly: false, survey[equation]);
        });
        if (monitor.IsCancelled)
            return false;
        surveys.AddRange(added);
        surveys.Sort((a, b) => a.Mu.CompareTo(b.Mu));
        Crossings = [.. surveys.Zip(surveys.Skip(1), Between).SelectMany(slice => slice.Crossings)];
        Array.Sort(Array.ConvertAll(Crossings, Distance), Crossings);
        return true;
    }

    private CurveSlice Between(CurveSurvey low, CurveSurvey high) => slices.TryGetValue((low.Mu, high.Mu), out CurveSlice? known) ? known : slices[(low.Mu, high.Mu)] = new(low, high);
}
