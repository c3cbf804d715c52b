namespace NativeNlep.Spectral;

/// <summary>The number of zeros of a determinant in the least circle around a defective value that allows a count, and their mean.</summary>
/// <param name="logDeterminant">The logarithm of the determinant.</param>
/// <param name="centre">The value.</param>
/// <param name="others">Zeros that are accounted for otherwise, inside the circle or near it.</param>
/// <param name="cancellation">Ends the count.</param>
internal sealed class LocalCount(
    Func<Complex, Complex> logDeterminant, Complex centre, (Complex Point, int Order)[] others, CancellationToken cancellation)
{
    // Each doubling of the radius lowers the noise at least fourfold, so these outgrow any error of the first guess.
    private const int MostDoublings = 8;

    // A count with the root divided out takes some twenty. One that takes this many is lost in noise.
    private const int MostEvaluations = 600;

    // The mean comes from so many points on circles that grow by this factor. Their error falls as its square or faster.
    private const int Nodes = 8, MostCircles = 4;
    private const double Widening = 16;

    public double Radius { get; private set; }

    /// <summary>The zeros in the circle, apart from the others. Null if no circle allows a count.</summary>
    public int? Count(double radius, int expected)
    {
        int? empty = null;
        for (int doublings = 0; doublings < MostDoublings; doublings++, radius *= 2)
        {
            int? count = expected + WindingNumber.CountAround(
                logDeterminant, centre, radius, [.. others, (centre, expected)], cancellation, MostEvaluations);
            Radius = radius;
            if (count > 0)
                return count;
            empty = count is null ? empty : 0;

            // A search may have offered a value many times too often, and so many turns back are too much for the count.
            if (count is null && WindingNumber.PoleOrder(logDeterminant, others, centre, 2 * radius) is < 0 and int order)
                expected = -order;
        }
        return empty;
    }

    /// <summary>
    /// The mean of the zeros, which unlike each of them is well conditioned: Delves and Lyness, "A numerical method for
    /// locating the zeros of an analytic function". It is the centre if no circle gives one within the radius.
    /// </summary>
    public Complex Mean(int count)
    {
        Complex best = centre;
        double least = Radius / Thresholds.Resolved, radius = Radius;
        for (int circles = 0; circles < MostCircles; circles++, radius *= Widening)
        {
            (Complex mean, double error) = MeanOnCircle(count, radius);
            if (error < least && (mean - centre).Magnitude < Radius)
                (best, least) = (mean, error);
            else if (circles > 0)
                break;
        }
        return best;
    }

    /// <summary>On the circle, log(det / (z − c)ᵐ) has the Fourier coefficient −Σ (λ − c) / r at e^(−iθ).</summary>
    private (Complex Mean, double Error) MeanOnCircle(int count, double radius)
    {
        Complex first = 0, previous = 0, lowest = 0, highest = 0;
        for (int k = 0; k < Nodes; k++)
        {
            Complex turn = Complex.FromPolarCoordinates(1, Math.Tau * (k + 0.5) / Nodes), z = centre + radius * turn;
            Complex log = logDeterminant(z) - count * Complex.Log(z - centre);
            foreach ((Complex point, int order) in others)
                log -= order * Complex.Log(z - point);
            first = k == 0 ? log : first;
            log -= first;
            previous = new(log.Real, previous.Imaginary + Math.IEEERemainder(log.Imaginary - previous.Imaginary, Math.Tau));
            lowest += previous * turn / Nodes;
            highest += previous * (k % 2 == 0 ? 1 : -1) / Nodes;
        }

        // The highest coefficient shows the noise and the aliasing. A further zero inside leaves the logarithm open.
        double error = Math.Abs(previous.Imaginary) < Math.PI ? radius * (highest.Magnitude + Scalar.Epsilon * first.Magnitude) : double.NaN;
        return (centre - radius * lowest / count, error / count);
    }
}
