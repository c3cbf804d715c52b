namespace NativeNlep.Spectral;

/// <summary>The last nodes of a <see cref="WindingNumber"/>, and what they foretell of the logarithm further along.</summary>
internal sealed class LogPredictor
{
    // Extrapolation from p nodes multiplies their noise by 2^p − 1, so more of them would gain nothing.
    private const int MostPredictors = 5, FewestPredictors = 2;

    // The share of a double zero's bend that is taken as a sign of one.
    private const double SuspectBend = 0.7;

    // The latest is at the end. One more than a prediction uses is kept, since the latest may be taken back.
    private readonly List<(Complex Z, Complex Log)> nodes = new(MostPredictors + 1);
    private CrowdAtZero crowd;
    private double perimeter;

    public int Count => nodes.Count;

    /// <summary>The most nodes that a prediction uses.</summary>
    public int Used { get; private set; }

    public (Complex Z, Complex Log) Last => nodes[^1];

    public double LastStep => (nodes[^1].Z - nodes[^2].Z).Magnitude;

    /// <summary>The longest step over which a prediction holds its branch.</summary>
    public double LongestStep => crowd.LongestStep(Last.Z);

    /// <summary>Begins a stretch of a path with this length.</summary>
    public void Start(Complex z, Complex log, double pathLength, bool isNoisy)
    {
        perimeter = pathLength;
        Used = isNoisy ? FewestPredictors : MostPredictors;
        crowd = default;
        nodes.Clear();
        nodes.Add((z, log));
    }

    public void Add(Complex z, Complex log)
    {
        if (nodes.Count > MostPredictors)
            nodes.RemoveAt(0);
        nodes.Add((z, log));
    }

    public void RemoveLast() => nodes.RemoveAt(nodes.Count - 1);

    /// <summary>
    /// A step over a double zero turns the argument by 2π and may leave the modulus as predicted. But such a zero bends
    /// the logarithm before it is reached, so the step is safe only if the last nodes bend less than one at its end
    /// would make them.
    /// </summary>
    public bool MayPassDoubleZero(Complex z)
    {
        int count = Math.Min(nodes.Count, Used);
        Span<Complex> seen = stackalloc Complex[count];
        Span<Complex> feared = stackalloc Complex[count];
        for (int i = 0; i < count; i++)
        {
            seen[i] = WithoutCrowd(i);
            feared[i] = 2 * Complex.Log((nodes[^(i + 1)].Z - z) / (nodes[^1].Z - z));
        }
        return count > 1
            && DividedDifferences(seen)[^1].Magnitude > SuspectBend * DividedDifferences(feared)[^1].Magnitude;
    }

    /// <summary>Newton's form of the polynomial in z through the last nodes.</summary>
    public Complex Predict(Complex z)
    {
        Span<Complex> values = stackalloc Complex[Math.Min(nodes.Count, Used)];
        for (int i = 0; i < values.Length; i++)
            values[i] = WithoutCrowd(i);
        DividedDifferences(values);
        Complex sum = 0;
        for (int order = values.Length - 1; order >= 0; order--)
            sum = values[order] + (z - nodes[^(order + 1)].Z) / perimeter * sum;
        return sum + crowd.Term(z, nodes[^1].Z);
    }

    private Complex WithoutCrowd(int age) => nodes[^(age + 1)].Log - crowd.Term(nodes[^(age + 1)].Z, nodes[^1].Z);

    /// <summary>Something bends the logarithm enough to hold the steps back. It may be a crowd of zeros at the origin.</summary>
    public void LookForCrowd()
    {
        if (Math.Min(nodes.Count, Used) < MostPredictors)
            return;
        Span<Complex> seen = stackalloc Complex[MostPredictors];
        Span<Complex> ofOne = stackalloc Complex[MostPredictors];
        for (int i = 0; i < MostPredictors; i++)
        {
            seen[i] = nodes[^(i + 1)].Log;
            ofOne[i] = Complex.Log(nodes[^(i + 1)].Z / nodes[^1].Z);
        }
        crowd.Observe(nodes[^1].Z, DividedDifferences(seen)[^1] / DividedDifferences(ofOne)[^1]);
    }

    /// <summary>
    /// Overwrites values at the last nodes, the latest first. Lengths are in perimeters, so that no power overflows.
    /// </summary>
    private Span<Complex> DividedDifferences(Span<Complex> values)
    {
        for (int order = 1; order < values.Length; order++)
        {
            for (int i = values.Length - 1; i >= order; i--)
            {
                Complex width = (nodes[^(i + 1)].Z - nodes[^(i + 1 - order)].Z) / perimeter;
                values[i] = (values[i] - values[i - 1]) / width;
            }
        }
        return values;
    }
}
