using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Counts the zeros of det T inside a path, as the turns that it makes along it. Known zeros and poles are divided out, which leaves a smooth
/// logarithm. Each value of that is predicted from the few before it, and the step is short enough for modulus and argument both to agree
/// with the prediction, so that no turn can hide in a step.
/// </summary>
internal sealed class ArgumentPrinciple(ShiftedInverse inverse, (Complex Point, int Order)[] known, CancellationToken cancellation)
{
    private const double AimedMiss = 0.2, LargestMiss = 0.5;
    private const int Predictors = 5, MostEvaluations = 200_000;

    // The latest comes last.
    private readonly List<(Complex Z, Complex Log)> nodes = [];

    /// <summary>
    /// The zeros inside a closed path, less the poles, other than the known ones. Null if one lies on the path, or rounding swamps the determinant.
    /// Each inverse follows its own stretch of the path, on a thread of its own.
    /// </summary>
    public static int? Count(ShiftedInverse[] inverses, Arc[] path, (Complex Point, int Order)[] known, Complex[] branchPoints, CancellationToken cancellation)
    {
        double perimeter = path.Sum(arc => arc.Length);
        double[] angles = new double[inverses.Length];
        Cores.For(inverses.Length, 0, (_, k) => angles[k] = new ArgumentPrinciple(inverses[k], known, cancellation)
            .Turn(Arc.Stretch(path, perimeter * k / inverses.Length, perimeter * (k + 1) / inverses.Length), perimeter, branchPoints));
        double turns = angles.Sum() / (2 * Math.PI);
        return Math.Abs(turns - Math.Round(turns)) < 0.1 ? (int)Math.Round(turns) : null;
    }

    /// <summary>The order of the pole of det T at a point, which is negative for a zero, from its size at two small distances. Null if that is no integer.</summary>
    public int? PoleOrder(Complex pole, double distance)
    {
        Complex away = Complex.FromPolarCoordinates(distance, 1);
        double order = (Log(pole + away) - Log(pole + 2 * away)).Real / Math.Log(2);
        return Math.Abs(order - Math.Round(order)) < 0.1 ? (int)Math.Round(order) : null;
    }

    /// <summary>The change in the argument along a stretch, or NaN.</summary>
    private double Turn(Arc[] stretch, double perimeter, Complex[] branchPoints)
    {
        Complex start = stretch[0].Point(0);
        double step = 1e-5 * perimeter, shortest = Math.Max(1e-11 * perimeter, 1e-14 * start.Magnitude);
        int evaluations = 0;
        nodes.Add((start, Log(start)));
        foreach (Arc arc in stretch)
        {
            for (double done = 0; done < 1;)
            {
                if (step < shortest || ++evaluations > MostEvaluations || cancellation.IsCancellationRequested)
                    return double.NaN;

                // No polynomial predicts beyond a branch point, and its steep flank can cancel the turn of a zero.
                foreach (Complex point in branchPoints)
                    step = Math.Min(step, Math.Max((point - nodes[^1].Z).Magnitude / 2, 1e-5 * perimeter));
                double left = (1 - done) * arc.Length, taken = left <= step ? left : Math.Min(step, left / 2), next = taken == left ? 1 : done + taken / arc.Length;
                Complex z = arc.Point(next);
                if ((z - nodes[^1].Z).Magnitude < 1e-3 * step && taken == left)
                    break;
                if (MayPassDoubleZero(z))
                {
                    step = 0.8 * taken;
                    continue;
                }
                Complex predicted = Predict(z), miss = Log(z) - predicted;
                miss = new(miss.Real, Math.IEEERemainder(miss.Imaginary, 2 * Math.PI));
                if (!(miss.Magnitude <= LargestMiss))
                {
                    step = taken / 3;
                    continue;
                }
                nodes.Add((z, predicted + miss));
                double growth = Math.Clamp(Math.Pow(AimedMiss / miss.Magnitude, 1.0 / Math.Min(nodes.Count - 1, Predictors)), 0.5, miss.Magnitude < 1e-3 ? 4 : 2);
                (done, step) = (next, Math.Min(taken < step && growth >= 1 ? Math.Min(step, 4 * taken) : taken * growth, perimeter / 12));
            }
        }
        return (Predict(stretch[^1].Point(1)) - nodes[0].Log).Imaginary;
    }

    private Complex Log(Complex z)
    {
        if (cancellation.IsCancellationRequested)
            return double.NaN;
        inverse.Factor(z);
        Complex log = inverse.LogDeterminant();
        foreach ((Complex point, int order) in known)
            log -= order * Complex.Log(z - point);
        return log;
    }

    /// <summary>
    /// A step over a double zero turns the argument by 2π and may leave the modulus as predicted. But such a zero bends the logarithm before
    /// it is reached, so the step is safe only if the last nodes bend less than one at its end would make them.
    /// </summary>
    private bool MayPassDoubleZero(Complex z)
    {
        Span<Complex> seen = stackalloc Complex[Math.Min(nodes.Count, Predictors)], feared = stackalloc Complex[seen.Length];
        for (int i = 0; i < seen.Length; i++)
            (seen[i], feared[i]) = (nodes[^(i + 1)].Log, 2 * Complex.Log((nodes[^(i + 1)].Z - z) / (nodes[^1].Z - z)));
        return seen.Length > 1 && DividedDifferences(seen)[^1].Magnitude > 0.7 * DividedDifferences(feared)[^1].Magnitude;
    }

    /// <summary>Newton's form of the polynomial in z through the last nodes.</summary>
    private Complex Predict(Complex z)
    {
        Span<Complex> values = stackalloc Complex[Math.Min(nodes.Count, Predictors)];
        for (int i = 0; i < values.Length; i++)
            values[i] = nodes[^(i + 1)].Log;
        DividedDifferences(values);
        Complex sum = 0;
        for (int order = values.Length - 1; order >= 0; order--)
            sum = values[order] + (z - nodes[^(order + 1)].Z) * sum;
        return sum;
    }

    /// <summary>Overwrites values at the last nodes, the latest first.</summary>
    private Span<Complex> DividedDifferences(Span<Complex> values)
    {
        for (int order = 1; order < values.Length; order++)
        {
            for (int i = values.Length - 1; i >= order; i--)
                values[i] = (values[i] - values[i - 1]) / (nodes[^(i + 1)].Z - nodes[^(i + 1 - order)].Z);
        }
        return values;
    }
}
