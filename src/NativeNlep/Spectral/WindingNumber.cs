using NativeNlep.Approximation;

namespace NativeNlep.Spectral;

/// <summary>
/// Counts the zeros of a determinant inside a path, as the turns that it makes along it. Known zeros and poles are
/// divided out, which leaves a smooth logarithm. Each value of that is predicted from the few before it, and the step
/// is short enough for modulus and argument both to agree with the prediction, so that no turn can hide in a step.
/// </summary>
internal sealed class WindingNumber
{
    // A logarithm may miss its prediction by far less than the π at which its branch would be in doubt.
    private const double AimedMiss = 0.2, LargestMiss = 0.5;

    // A miss so small says that the step is far from its limit, and may grow faster than a predictor likes.
    private const double NegligibleMiss = 1e-3, LeastGrowth = 0.5, Growth = 2, FastGrowth = 4, Retreat = 3;

    // A step longer than so many radians of an exponential in the determinant may land among its waves, and meet its
    // prediction by chance. So its miss counts up to this many times, which makes the chance 25 times smaller, and shows
    // the waves while they are small.
    private const double RadiansInStep = 2, Wariness = 5;

    // Steps, as shares of the perimeter. The first has no prediction, so n zeros at a distance d need one below d/n.
    // A wide path may start right beside a whole spectrum, and a root have some hundred copies that are not known.
    private const double FirstStep = 1e-8, FirstStepAroundRoot = 1e-3, LongestStep = 1.0 / 12;

    // The change in the logarithm that a first step aims at, and the share of the perimeter that it takes at most.
    private const double FirstChange = 0.05, LongestFirstStep = 3e-4;

    // A zero that needs a shorter step than this lies on the path.
    private const double ShortestStep = 1e-11;

    // Nodes fewer roundings apart than this may be the same number.
    private const double RoundingsInStep = 2;

    // The rest of an arc that is this share of a step is left to the next arc, since close nodes spoil a predictor.
    private const double Sliver = 1e-3;

    // The share of a step that is tried if it might pass a double zero.
    private const double Caution = 0.8;

    // No step follows the last one, so it is checked at this share of its length, near where a double zero can hide.
    private const double LastCheck = 0.7;

    // Steps that are short for the sake of a zero move the logarithm. More that do not are following rounding errors.
    private const double IdleSteps = 500, StepsPerChange = 25;

    // A sum of turns that is farther than this from an integer is no count.
    private const double IntegerSlack = 0.1;

    /// <summary>Some ten values for each turn of the largest region.</summary>
    public const long MostEvaluations = 200_000;

    /// <summary>The error in a logarithm that a count around a root bears, and with it the nearest it may go.</summary>
    public const double NoiseAroundRoot = 0.05;

    private readonly Func<Complex, Complex> logDeterminant;
    private readonly LogPredictor nodes = new();
    private Course course;

    // The length of the logarithm's own path so far.
    private double travelled;

    /// <summary>For one count after another, along paths that <see cref="Along"/> takes.</summary>
    public WindingNumber(Func<Complex, Complex> logDeterminant) => this.logDeterminant = logDeterminant;

    /// <summary>
    /// The zeros inside a closed path, less the poles, other than the known ones. Null if one lies on the path, or
    /// rounding swamps the determinant. For a small circle around a root, use <see cref="CountAround"/>.
    /// </summary>
    /// <param name="logDeterminants">One for each thread, which follows its own stretch of the path.</param>
    /// <param name="path">The path, counterclockwise.</param>
    /// <param name="known">Zeros, and poles with negative orders, inside or outside.</param>
    /// <param name="singularities">Where else the determinant is not smooth.</param>
    /// <param name="cancellation">Ends the count.</param>
    /// <param name="mostEvaluations">The most values of the determinant that a thread may compute.</param>
    /// <param name="isUpperHalf">
    /// Whether the path is half of one that the real axis mirrors, as it does the determinant and the known points.
    /// </param>
    /// <param name="turnLength">The distance over which the fastest exponential in the determinant turns by a radian.</param>
    public static int? Count(
        Func<Complex, Complex>[] logDeterminants,
        Arc[] path,
        (Complex Point, int Order)[] known,
        Singularities singularities,
        CancellationToken cancellation,
        long mostEvaluations = MostEvaluations,
        bool isUpperHalf = false,
        double turnLength = double.PositiveInfinity)
    {
        double length = path.Sum(arc => arc.Length);
        double copies = isUpperHalf ? 2 : 1;
        var course = new Course(copies * length, known, singularities, FirstStep, 0, mostEvaluations, cancellation, turnLength);
        int parts = logDeterminants.Length;
        double[] angles = new double[parts];
        Cores.For(parts, 0, (_, k) =>
        {
            Arc[] stretch = Arc.Stretch(path, length * k / parts, length * (k + 1) / parts);
            angles[k] = new WindingNumber(logDeterminants[k]).Turn(course, stretch);
        });
        return OfTurns(angles, isUpperHalf);
    }

    /// <summary>The change in the argument along one of some equal stretches of a path, or NaN.</summary>
    public static double TurnOfStretch(Func<Complex, Complex> logDeterminant, Arc path, int stretch, int stretches,
        bool isUpperHalf, long mostEvaluations, CancellationToken cancellation)
    {
        var course = new Course((isUpperHalf ? 2 : 1) * path.Length, default, default, FirstStep, 0, mostEvaluations,
            cancellation);
        Arc[] part = Arc.Stretch([path], path.Length * stretch / stretches, path.Length * (stretch + 1) / stretches);
        return new WindingNumber(logDeterminant).Turn(course, part);
    }

    /// <summary>The count that the turns along all stretches of a path add up to.</summary>
    public static int? OfTurns(double[] turns, bool isUpperHalf) =>
        AsInteger((isUpperHalf ? 2 : 1) * turns.Sum() / Math.Tau);

    /// <summary>
    /// As <see cref="Count"/>, for a circle around a root, in about twenty evaluations. The radius may be as small as
    /// a hundred roundings of the centre, and the logarithm off by <see cref="NoiseAroundRoot"/>.
    /// </summary>
    public static int? CountAround(
        Func<Complex, Complex> logDeterminant,
        Complex centre,
        double radius,
        (Complex Point, int Order)[] known,
        CancellationToken cancellation,
        long mostEvaluations = MostEvaluations)
    {
        var circle = new Arc(t => centre + Complex.FromPolarCoordinates(radius, Math.Tau * t), Math.Tau * radius);
        var course = new Course(
            circle.Length, known, default, FirstStepAroundRoot, NoiseAroundRoot, mostEvaluations, cancellation);
        return AsInteger(new WindingNumber(logDeterminant).Turn(course, [circle]) / Math.Tau);
    }

    /// <summary>
    /// The order of the determinant's pole at a point, which is negative for a zero, from its size at two small
    /// distances. Null if that is no integer.
    /// </summary>
    public static int? PoleOrder(
        Func<Complex, Complex> logDeterminant, ReadOnlySpan<(Complex Point, int Order)> known, Complex pole, double distance)
    {
        Complex away = Complex.FromPolarCoordinates(distance, 1);
        Complex near = Deflated(logDeterminant, known, pole + away);
        Complex far = Deflated(logDeterminant, known, pole + 2 * away);
        return AsInteger((near - far).Real / Math.Log(2));
    }

    /// <summary>As <see cref="Count"/>, on one thread. It allocates nothing.</summary>
    public int? Along(Arc path, ReadOnlyMemory<(Complex Point, int Order)> known, Singularities singularities,
        bool isUpperHalf, CancellationToken cancellation, double turnLength = double.PositiveInfinity)
    {
        double copies = isUpperHalf ? 2 : 1;
        var whole = new Course(copies * path.Length, known, singularities, FirstStep, 0, MostEvaluations, cancellation, turnLength);
        return AsInteger(copies * Turn(whole, [path]) / Math.Tau);
    }

    private static int? AsInteger(double value) =>
        Math.Abs(value - Math.Round(value)) < IntegerSlack ? (int)Math.Round(value) : null;

    private static Complex Deflated(Func<Complex, Complex> logDeterminant, ReadOnlySpan<(Complex, int)> known, Complex z)
    {
        Complex log = logDeterminant(z);
        foreach ((Complex point, int order) in known)
            log -= order * Complex.Log(z - point);
        return log;
    }

    private Complex Log(Complex z) =>
        course.Cancellation.IsCancellationRequested ? double.NaN : Deflated(logDeterminant, course.Known.Span, z);

    /// <summary>The change in the argument along a stretch, or NaN.</summary>
    private double Turn(in Course followed, ReadOnlySpan<Arc> stretch)
    {
        course = followed;
        travelled = 0;
        Complex start = stretch[0].Point(0);
        double rounding = RoundingsInStep * Scalar.Epsilon * start.Magnitude;
        double shortest = Math.Max(ShortestStep * course.Perimeter, rounding);
        double step = Math.Max(course.FirstStep * course.Perimeter, Retreat * shortest);
        long attempts = 0, enforced = 0;
        Complex first = Log(start);
        nodes.Start(start, first, course.Perimeter, isNoisy: course.Noise > 0);
        Complex slope = double.NaN;
        if (course.Noise == 0 && step < stretch[0].Length)
            step = StepForSlope(stretch[0], step, out slope);

        // The place of the last node, and that of the one before it while the last may still be taken back.
        Place here = default;
        Place? before = null;
        int failures = 0;
        while (true)
        {
            if (step < shortest || ++attempts > course.MostEvaluations)
                return double.NaN;
            if (course.Cancellation.IsCancellationRequested || attempts - enforced > IdleSteps + StepsPerChange * travelled)
                return double.NaN;
            if (here.Arc == stretch.Length)
            {
                bool stands = before is null || ClosesSmoothly(start, slope)
                    || Sample(before.Value.Towards(stretch, LastCheck * nodes.LastStep)).Miss.Magnitude <= LargestMiss;
                if (stands)
                    return (nodes.Predict(stretch[^1].Point(1)) - first).Imaginary;
                TakeBack();
                continue;
            }
            double longest = course.Singularities.LongestStep(nodes.Last.Z, course.Perimeter);
            enforced += longest < step ? 1 : 0;
            step = Math.Min(step, Math.Min(longest, nodes.LongestStep));
            Arc arc = stretch[here.Arc];
            double left = (1 - here.Done) * arc.Length, taken = left <= step ? left : Math.Min(step, left / 2);
            Place next = taken == left ? new(here.Arc + 1, 0) : here with { Done = here.Done + taken / arc.Length };
            Complex z = arc.Point(taken == left ? 1 : next.Done);
            if (taken == left && (z - nodes.Last.Z).Magnitude < Sliver * step)
            {
                here = next;
            }
            else if (nodes.MayPassDoubleZero(z))
            {
                nodes.LookForCrowd();
                step = Caution * taken;
            }
            else if (Sample(z) is var (log, miss) && miss.Magnitude <= LargestMiss)
            {
                travelled += (log - nodes.Last.Log).Magnitude;
                nodes.Add(z, log);
                failures = 0;
                before = course.Noise == 0 ? here : null;
                here = next;

                // The first step has no prediction, but the slope shows how much of its miss is no surprise.
                double surprise = nodes.Count == 2 ? (miss - slope * (z - start)).Magnitude : double.NaN;
                step = NextStep(step, taken, double.MinNumber(surprise, miss.Magnitude));
            }
            else
            {
                step = taken / Retreat;
                if (miss.Real > Math.Abs(miss.Imaginary) || ++failures > 1)
                    TakeBack();
            }
        }

        // Other bends may mask that of a double zero, and a step over it then meets its prediction. But the next step
        // leaves the zero behind, so that its modulus rises far above the prediction, or a shorter one fails too.
        void TakeBack()
        {
            if (before is null)
                return;
            step = nodes.LastStep / 2;
            nodes.RemoveLast();
            here = before.Value;
            before = null;
        }
    }

    /// <summary>One tiny step shows how long the first can be, which spares the many that would grow from it.</summary>
    private double StepForSlope(Arc arc, double tiny, out Complex slope)
    {
        Complex z = arc.Point(tiny / arc.Length), change = Log(z) - nodes.Last.Log;
        change = new(change.Real, Math.IEEERemainder(change.Imaginary, Math.Tau));
        slope = change / (z - nodes.Last.Z);
        return Math.Max(tiny, double.MinNumber(tiny * FirstChange / change.Magnitude, LongestFirstStep * course.Perimeter));
    }

    /// <summary>
    /// Whether the path is back at its start with the slope that it had there, which spares the check of the last step.
    /// A double zero in that step would add some ten to the slope times the step.
    /// </summary>
    private bool ClosesSmoothly(Complex start, Complex slope)
    {
        double near = Sliver * nodes.LastStep;
        Complex predicted = (nodes.Predict(start + near) - nodes.Predict(start)) / near;
        return (nodes.Last.Z - start).Magnitude <= near && (predicted - slope).Magnitude * nodes.LastStep <= LargestMiss;
    }

    /// <summary>The logarithm on the branch that is nearest its prediction, and its weighted miss.</summary>
    private (Complex Log, Complex Miss) Sample(Complex z)
    {
        Complex predicted = nodes.Predict(z);
        Complex miss = Log(z) - predicted;
        miss = new(miss.Real, Math.IEEERemainder(miss.Imaginary, Math.Tau));
        double radians = (z - nodes.Last.Z).Magnitude / course.TurnLength;
        return (predicted + miss, miss * Math.Clamp(radians / RadiansInStep, 1, Wariness));
    }

    private double NextStep(double planned, double taken, double miss)
    {
        // A shorter step does nothing against the part of the miss that is noise.
        double smooth = Math.Max(miss - ((1 << nodes.Used) - 1) * course.Noise, 0);
        double most = smooth < NegligibleMiss && course.Noise == 0 ? FastGrowth : Growth;
        double order = Math.Min(nodes.Count - 1, nodes.Used);
        double growth = Math.Clamp(Math.Pow(AimedMiss / smooth, 1 / order), LeastGrowth, most);
        double step = taken < planned && growth >= 1 ? Math.Min(planned, FastGrowth * taken) : taken * growth;
        return Math.Min(step, LongestStep * course.Perimeter);
    }

    /// <summary>A point of a stretch, by its arc and the share of that which lies behind it.</summary>
    private readonly record struct Place(int Arc, double Done)
    {
        /// <summary>The point that lies a distance further along the same arc.</summary>
        public Complex Towards(ReadOnlySpan<Arc> stretch, double distance) =>
            stretch[Arc].Point(Math.Min(Done + distance / stretch[Arc].Length, 1));
    }

    /// <summary>What the stretches of one count share.</summary>
    private readonly record struct Course(
        double Perimeter,
        ReadOnlyMemory<(Complex Point, int Order)> Known,
        Singularities Singularities,
        double FirstStep,
        double Noise,
        long MostEvaluations,
        CancellationToken Cancellation,
        double TurnLength = double.PositiveInfinity);
}
