using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// Turns a frequency near crossings into those crossings, by Newton's method on Re κ(ω) for each eigenvalue that may reach the axis.
/// Eigenvalues that rounding cannot tell apart move as one, through their mean, which is accurate even for a Jordan block.
/// </summary>
internal sealed class CrossingLocator(CircleSpectrum spectrum, List<CircleCrossing> found)
{
    // Relative to the frequency: how far a flat crossing may be from where it was seen, and the uncertainty from which on one counts as flat.
    private const double Neighbourhood = 1e-3, Flat = 1e-10;
    private const int MostSteps = 40;

    /// <summary>Adds the crossings within reach that are new, and returns how many there are, new or not, with their multiplicities.</summary>
    /// <exception cref="SingularProblemException">The frequency is critical at every delay.</exception>
    public int Locate(double omega, double reach)
    {
        spectrum.Evaluate(omega);
        if (IsSingularNearby(reach))
            throw new SingularProblemException("The delay problem is singular to working precision: an undamped mode that the delayed term does not move is an eigenvalue at every delay.");
        MoveTo(omega);
        var starts = new List<Complex>();
        for (int i = 0; i < spectrum.Order; i++)
        {
            Cluster cluster = Around(i);
            if (cluster.First == i && Math.Abs(cluster.Kappa.Real) <= cluster.Noise + 2 * reach * cluster.Slope.Magnitude && Complex.IsFinite(cluster.Mu))
                starts.Add(cluster.Mu);
        }
        int count = 0;
        foreach (Complex mu in starts)
        {
            if (Converge(omega, reach, mu) is { } crossing)
            {
                count += crossing.Vectors.Length;
                Record(crossing);
            }
        }
        return count;
    }

    private void MoveTo(double omega)
    {
        if (omega != spectrum.Omega)
            spectrum.Evaluate(omega);
    }

    /// <summary>Since the pole keeps away from the eigenvalues, I + dN is singular only where the whole pencil is. Newton's method goes there.</summary>
    private bool IsSingularNearby(double reach)
    {
        for (int step = 0; step < 8; step++)
        {
            if (spectrum.IsSingular)
                return true;
            Complex trace = 0, squares = 0;
            for (int j = 0; j < spectrum.Order; j++)
            {
                trace += spectrum.N[j, j];
                for (int i = 0; i < spectrum.Order; i++)
                    squares += spectrum.N[i, j] * spectrum.N[j, i];
            }
            Complex distance = -trace / squares;
            if (!(distance.Magnitude < 4 * reach))
                return false;
            if (Vectors.Largest(spectrum.Noise) > 0.1)
                return true;
            spectrum.Evaluate(spectrum.Omega + distance.Real);
        }
        return false;
    }

    private CircleCrossing? Converge(double start, double reach, Complex mu)
    {
        Cluster? current = Follow(start, mu);
        for (int step = 0; step < MostSteps && current is { } now; step++)
        {
            double omega = now.Omega - now.Kappa.Real / now.Slope.Real;
            bool settled = !(Math.Abs(omega - now.Omega) > 2 * Scalar.Epsilon * now.Omega);
            reach = Math.Max(reach, Math.Min(4 * now.Noise / now.Slope.Magnitude, Neighbourhood * start));
            current = !settled && Math.Abs(omega - start) <= reach && omega > 0 ? Follow(omega, now) : null;
            if ((now.IsOnAxis || settled && now.Slope.Real != 0) && !(Math.Abs(current?.Kappa.Real ?? double.NaN) < Math.Abs(now.Kappa.Real) / 2))
                return Accept(now);
        }
        return null;
    }

    private CircleCrossing? Accept(Cluster cluster)
    {
        double uncertainty = cluster.Noise / Math.Abs(cluster.Slope.Real);
        int direction = Math.Sign(cluster.Slope.Real);
        if (!(uncertainty < Flat * cluster.Omega))
        {
            // What is still on the axis halfway down is the zero frequency, moved by rounding.
            if (Follow(cluster.Omega / 2, cluster) is not { IsOnAxis: false })
                return null;
            if (TurningPoint(cluster) is { } turn)
                (cluster, uncertainty, direction) = (turn, Flat * turn.Omega, (SideAt(turn, 1) - SideAt(turn, -1)) / 2);
        }

        // A second evaluation at one frequency may have another pole, and so another order.
        cluster = Follow(cluster.Omega, cluster.Mu) ?? cluster;
        Complex mu = cluster.Mu / cluster.Mu.Magnitude;
        double phaseError = 4 * (cluster.Noise + uncertainty * cluster.Slope.Magnitude);
        return new(cluster.Omega, mu, phaseError, direction, cluster.Count == 1 ? [spectrum.Basis.Column(cluster.First).ToArray()] : NullVectors(mu, cluster.Count));
    }

    /// <summary>The zero of the slope, by the secant method, if the eigenvalue is on the axis there. It locates a tangency to all digits, where the value gives half.</summary>
    private Cluster? TurningPoint(Cluster start)
    {
        Cluster older = start;
        Cluster? newer = Follow(start.Omega * (1 + 1e-6), start), best = null;
        for (int step = 0; step < MostSteps && newer is { } now; step++)
        {
            double omega = now.Omega - now.Slope.Real * (now.Omega - older.Omega) / (now.Slope.Real - older.Slope.Real);
            if (!(Math.Abs(omega - start.Omega) < Neighbourhood * start.Omega) || (step > 2 && Math.Abs(now.Slope.Real) >= Math.Abs(older.Slope.Real)))
                break;
            (older, newer) = (now, Follow(omega, now));
            if (Math.Abs(newer?.Slope.Real ?? double.NaN) <= Math.Abs((best ?? start).Slope.Real))
                best = newer;
        }
        return best is { IsOnAxis: true } ? best : null;
    }

    /// <summary>The sign of Re κ at the nearest frequency on one side at which it has one.</summary>
    private int SideAt(Cluster cluster, int side)
    {
        for (double share = 1e-7; share < 0.2; share *= 10)
        {
            if (Follow(cluster.Omega * (1 + side * share), cluster) is { IsOnAxis: false } beside)
                return Math.Sign(beside.Kappa.Real);
        }
        return 0;
    }

    /// <summary>Two sightings are of one crossing if halfway between them they are one eigenvalue, which is on the axis.</summary>
    private void Record(CircleCrossing crossing)
    {
        for (int k = 0; k < found.Count; k++)
        {
            CircleCrossing known = found[k];
            if (Math.Abs(known.Omega - crossing.Omega) > Neighbourhood * crossing.Omega || (known.Mu - crossing.Mu).Magnitude > 0.1)
                continue;
            double middle = (known.Omega + crossing.Omega) / 2;
            if (Follow(middle, known.Mu) is not { } first || Follow(middle, crossing.Mu)?.First != first.First
                || Math.Abs(first.Kappa.Real) > first.Noise + 4 * Scalar.Epsilon * middle * first.Slope.Magnitude)
                continue;
            if (crossing.Vectors.Length > known.Vectors.Length)
                found[k] = crossing;
            return;
        }
        found.Add(crossing);
    }

    /// <summary>Independent null vectors of T(ω, μ) as far as there are any; the copies of a defective eigenvalue share one.</summary>
    private Complex[][] NullVectors(Complex mu, int count)
    {
        using var scratch = Scratch.Open();
        int n = spectrum.Order;
        MatrixSpan<Complex> t = scratch.Matrix<Complex>(n, n), adjoint = scratch.Matrix<Complex>(n, n);
        Span<double> singular = scratch.Vector<double>(n);
        spectrum.Assemble(mu, t);
        Lapack.Gesdd(t, singular, scratch.Matrix<Complex>(n, n), adjoint);
        Dense.Copy<Complex>(Op.Adjoint, adjoint, t);
        var vectors = new Complex[count][];
        for (int k = 0; k < count; k++)
            vectors[k] = t.Column(singular[n - 1 - k] <= Math.Max(1e-10 * Math.Max(singular[0], 1), 100 * singular[^1]) ? n - 1 - k : n - 1).ToArray();
        return vectors;
    }

    /// <summary>The same eigenvalue at another frequency, sought where its slope points.</summary>
    private Cluster? Follow(double omega, Cluster from) =>
        Follow(omega, (omega - from.Omega) * from.MuSlope is { Magnitude: < 0.3 } move ? from.Mu + move : from.Mu);

    private Cluster? Follow(double omega, Complex mu)
    {
        MoveTo(omega);
        if (spectrum.IsSingular)
            return null;
        (int nearest, double least) = (-1, double.PositiveInfinity);
        for (int i = 0; i < spectrum.Order; i++)
        {
            double distance = (spectrum.Mu(spectrum.Form[i, i]) - mu).Magnitude;
            if (distance < least)
                (nearest, least) = (i, distance);
        }
        return nearest < 0 ? null : Around(nearest);
    }

    private Cluster Around(int index)
    {
        const double Blur = 4, Widest = 1e-2;
        (Complex kappa, Complex slope, double noise, int first, int count) = (0, 0, 0, -1, 0);
        for (int j = 0; j < spectrum.Order; j++)
        {
            if (j != index && !((spectrum.Form[j, j] - spectrum.Form[index, index]).Magnitude <= Math.Min(Blur * (spectrum.Noise[j] + spectrum.Noise[index]), Widest)))
                continue;
            (kappa, slope, noise) = (kappa + spectrum.Form[j, j], slope + spectrum.Slope(j), Math.Max(noise, spectrum.Noise[j]));
            first = count++ == 0 ? j : first;
        }
        (kappa, slope) = (kappa / count, slope / count);
        return new(spectrum.Omega, kappa, slope, spectrum.Mu(kappa), -2 * spectrum.Mu(kappa) * slope / (kappa * kappa - 1), noise, first, count);
    }

    private readonly record struct Cluster(double Omega, Complex Kappa, Complex Slope, Complex Mu, Complex MuSlope, double Noise, int First, int Count)
    {
        public bool IsOnAxis => Math.Abs(Kappa.Real) <= Noise;
    }
}
