using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>What lies at a doubtful value.</summary>
internal enum Finding
{
    /// <summary>An eigenvalue with no Jordan chain, perhaps multiple.</summary>
    Semisimple,

    /// <summary>An eigenvalue with a Jordan chain, or several that rounding cannot tell apart from one.</summary>
    Defective,

    /// <summary>Rounding explains a singular W from the value all the way out to infinity.</summary>
    Infinite,

    /// <summary>No eigenvalue.</summary>
    Nothing,
}

/// <summary>
/// Looks at a value from the least distance at which rounding no longer hides whether W is singular. Newton's step from
/// there leads all the way back to a semisimple eigenvalue, an m-th of the way to one with a chain of length m, and
/// elsewhere if there is none. The factors stay at the probe.
/// </summary>
internal sealed class Probe(Workspace workspace, Estimate estimate)
{
    // Enough to climb from the precision to 1 and beyond, by the least growth.
    private const int MostTries = 40;

    // How fast the distance grows while rounding hides W, at least and at most.
    private const double LeastGrowth = 4, MostGrowth = 100;

    // The longest step, in distances, that still points at the value: at a fourth root, the worst branch point, it is 4.
    private const double LongestPull = 4.5;

    // Other eigenvalues can have far more weight in a random vector. Each further solve takes their distance off that.
    private const int MostSolves = 3;

    // An equation that feels less than this share of the offset may miss by less than Nonlinear although it has a chain.
    private const double Grazing = 2 * Thresholds.Nonlinear;

    private readonly NativeMatrix<Complex> points = workspace.Matrix<Complex>();

    public Span<Complex> Centre => points.View.Column(0);

    /// <summary>From the centre to the probe.</summary>
    public Span<Complex> Offset => points.View.Column(1);

    /// <summary>The length of the longest chain, as far as the step shows it.</summary>
    public int Chain { get; private set; }

    /// <summary>The share of the offset at which rounding would begin to hide a defective value.</summary>
    public double Closest { get; private set; }

    /// <summary>
    /// If there is nothing at the centre, but W is stationary there between two close values: the way to one of them.
    /// Otherwise 0.
    /// </summary>
    public Complex Split { get; private set; }

    private Span<Complex> Aim => points.View.Column(2);

    private EigenSystem System => estimate.System;

    public Finding Examine(ReadOnlySpan<Complex> value, ReadOnlySpan<double> blur)
    {
        int k = System.Parameters;
        points.Reshape(k, 3);
        value.CopyTo(Centre);
        Split = 0;
        MoveOntoAxis(blur);
        for (int j = 0; j < k; j++)
            Centre[j] = Centre[j].Magnitude <= Math.Min(Thresholds.Slack * blur[j], Smallest(j)) ? 0 : Centre[j];

        // The probe lies outwards, where an infinite value is, and on the real axis beside a real one.
        for (int j = 0; j < k; j++)
            Aim[j] = Phase(Centre[j]) / (j == k - 1 ? 1 : NullVectors.Generic(j + 1));

        // Where W is nearly stationary the blur says nothing, and a probe so far off would see other eigenvalues.
        for (int j = 0; j < k; j++)
            SetDistance(j, double.IsFinite(blur[j]) ? Math.Min(Thresholds.ProbeDistance * blur[j], Near(j)) : 0);

        double lastNoise = double.PositiveInfinity;
        bool mayDescend = true, isOffCentre = false, isAimed = k == 1, isTurned = k == 1;
        for (int tries = 0, flat = 0; tries < MostTries; tries++)
        {
            if (!Measure(out double noise, out double pull))
                return tries == 0 ? Finding.Nothing : Finding.Infinite;
            if (!(Thresholds.Resolved * noise <= Math.Min(pull, 1)))
            {
                // Around a finite value the noise falls with the distance.
                flat = Offset[^1].Magnitude > Centre[^1].Magnitude && noise > lastNoise / 2 && double.IsFinite(noise) ? flat + 1 : 0;
                if (flat == 2)
                    break;
                lastNoise = noise;
                mayDescend = false;
                Recede();
            }
            else if (!isTurned && !isAimed && pull >= 1 - Thresholds.Nonlinear && Steepness() < Grazing)
            {
                // A probe that lies along the curve of one equation cannot see a chain in that one.
                isTurned = true;
                Aim[0] = -Aim[0];
                Offset[0] = -Offset[0];
            }
            else if (pull > 1 + Thresholds.Nonlinear && !isAimed)
            {
                isAimed = true;
                AimAlongDrift(noise);
            }
            else if (pull > LongestPull)
            {
                if (!(estimate.Step[^1].Magnitude <= Math.Min(Thresholds.ProbeDistance * blur[^1], Near(k - 1))) || !double.IsFinite(blur[^1]))
                    return MissBetweenTwo();
                mayDescend = false;
                isOffCentre = true;
                Vectors.Scale<Complex>(LongestPull * pull, Offset);
            }
            else if (mayDescend && noise * Thresholds.ProbeDistance * Thresholds.Slack < 1)
            {
                mayDescend = false;
                for (int j = 0; j < k; j++)
                    SetDistance(j, Thresholds.ProbeDistance * estimate.Blur[j]);
            }
            else
            {
                return Classify(isOffCentre ? Math.Min(pull, 1) / Thresholds.Resolved : noise, pull);
            }
        }
        return Finding.Infinite;
    }

    /// <summary>Whether W is far from singular at a point, beside the rounding errors that it has there.</summary>
    public bool IsResolved(ReadOnlySpan<Complex> point)
    {
        using var scratch = Scratch.Open();
        point.CopyTo(estimate.Point);
        return StepFromRandom(scratch.Vector<Complex>(System.TotalOrder), scratch.Vector<Complex>(System.TotalOrder))
            && !(Thresholds.Resolved * estimate.Blur[^1] > estimate.Step[^1].Magnitude);
    }

    /// <summary>Whether a point lies within so many offsets of the centre in every parameter.</summary>
    public bool Covers(ReadOnlySpan<Complex> point, double offsets)
    {
        for (int j = 0; j < point.Length; j++)
        {
            if (!((point[j] - Centre[j]).Magnitude <= offsets * Offset[j].Magnitude))
                return false;
        }
        return true;
    }

    /// <summary>Newton's step at the point of the estimate, from random vectors. Writes those that it takes.</summary>
    public bool StepFromRandom(Span<Complex> x, Span<Complex> y)
    {
        if (!(System.Clearance(estimate.Point) > 0))
            return false;
        using var scratch = Scratch.Open();
        Span<Complex> sides = scratch.Vector<Complex>(x.Length);
        NullVectors.Factor(estimate);
        NullVectors.FromRandom(estimate, x, y, sides);
        estimate.Advance(x, y, Evidence.None, sides);
        return true;
    }

    /// <summary>The blur and the length of the step at the probe, both as shares of the offset.</summary>
    private bool Measure(out double noise, out double pull)
    {
        using var scratch = Scratch.Open();
        int n = System.TotalOrder;
        Span<Complex> x = scratch.Vector<Complex>(n), y = scratch.Vector<Complex>(n), sides = scratch.Vector<Complex>(n);
        noise = pull = 0;
        for (int solves = 0; solves == 0 || (solves < MostSolves && pull > 1 + Thresholds.Nonlinear); solves++)
        {
            for (int j = 0; j < Centre.Length; j++)
                estimate.Point[j] = Centre[j] + Offset[j];
            if (solves == 0 && !StepFromRandom(x, y))
                return false;
            if (solves > 0)
            {
                NullVectors.Improve(estimate, x, y, hasLeft: true, sides);
                estimate.Advance(x, y, Evidence.None, sides);
            }
            noise = pull = 0;
            for (int j = 0; j < Centre.Length; j++)
            {
                noise = Math.Max(noise, estimate.Blur[j] / Offset[j].Magnitude);
                pull = Math.Max(pull, estimate.Step[j].Magnitude / Offset[j].Magnitude);
            }
        }
        return true;
    }

    /// <summary>At a distance h from the middle of two values ±s, Newton's step is s² / 2h.</summary>
    private Finding MissBetweenTwo()
    {
        Complex split = Complex.Sqrt(2 * estimate.Step[^1] * Offset[^1]);
        Split = Centre.Length == 1 && split.Magnitude <= Near(0) ? split : 0;
        return Finding.Nothing;
    }

    private Finding Classify(double noise, double pull)
    {
        if (Centre.Length == 1 && (estimate.Step[0] / Offset[0]).Real > 0)
            return Finding.Nothing;
        double miss = Centre.Length > 1 ? MissOfEquations() : 0;
        for (int j = 0; j < Centre.Length; j++)
            miss = Math.Max(miss, (estimate.Step[j] / Offset[j] + 1).Magnitude);
        if (miss <= Thresholds.Nonlinear + noise / 2)
            return Finding.Semisimple;
        Chain = (int)Math.Clamp(Math.Round(1 / Math.Max(1 - miss, Scalar.Epsilon)), 1, Centre.Length == 1 ? short.MaxValue : System.TotalOrder);
        Chain = miss >= 1 ? Centre.Length : Chain;
        Closest = Math.Min(Math.Pow(Thresholds.Resolved * noise / pull, 1.0 / Chain), 1);
        return Finding.Defective;
    }

    /// <summary>At a double value the blur times the distance is constant, so the two meet at their geometric mean.</summary>
    private void Recede()
    {
        // Parameters that rounding does not hide wait for those that it does. If there are none, the step was too
        // short.
        bool anyHidden = false;
        for (int j = 0; j < Centre.Length; j++)
            anyHidden |= Wanted(j) > 1;
        for (int j = 0; j < Centre.Length; j++)
        {
            if (anyHidden && Wanted(j) <= 1)
                continue;
            SetDistance(j, Offset[j].Magnitude * Math.Clamp(Math.Sqrt(Wanted(j)), LeastGrowth, MostGrowth));
        }

        double Wanted(int j) =>
            double.MinNumber(Thresholds.ProbeDistance * estimate.Blur[j] / Offset[j].Magnitude, double.MaxValue);
    }

    private void SetDistance(int j, double distance)
    {
        double size = Centre[j].Magnitude;
        double least = size > 0 ? Thresholds.ProbeDistance * Scalar.Epsilon * size : Smallest(j);
        Offset[j] = Math.Max(distance, least) * Aim[j];
    }

    /// <summary>
    /// With several equations, the step leads all the way back in one and part of the way in another. If their curves are
    /// nearly parallel, that is far along them. From a probe at which only the noisiest is off, it leads straight back.
    /// </summary>
    private void AimAlongDrift(double noise)
    {
        Complex outwards = Aim[^1] / Phase(estimate.Drift[^1]);
        for (int j = 0; j < Centre.Length; j++)
        {
            Aim[j] = outwards * Phase(estimate.Drift[j]);
            SetDistance(j, estimate.Blur[j] / noise);
        }
    }

    /// <summary>The least share of the offset that any equation feels.</summary>
    private double Steepness()
    {
        double least = 1;
        for (int i = 0; i < Centre.Length; i++)
            least = double.MinNumber(least, Felt(i, Offset).Magnitude / Size(i));
        return least;
    }

    /// <summary>The largest share of its own offset that the step leaves to any equation that feels it well.</summary>
    private double MissOfEquations()
    {
        double miss = 0;
        for (int i = 0; i < Centre.Length; i++)
        {
            Complex offset = Felt(i, Offset);
            if (offset.Magnitude >= Grazing * Size(i))
                miss = double.MaxNumber(miss, (Felt(i, estimate.Step) / offset + 1).Magnitude);
        }
        return miss;
    }

    private Complex Felt(int equation, ReadOnlySpan<Complex> move)
    {
        Complex change = 0;
        for (int j = 0; j < move.Length; j++)
            change += estimate.Slopes[equation, j] * move[j];
        return change;
    }

    private double Size(int equation)
    {
        double size = 0;
        for (int j = 0; j < Offset.Length; j++)
            size += (estimate.Slopes[equation, j] * Offset[j]).Magnitude;
        return size;
    }

    private static Complex Phase(Complex z) => z.Magnitude is > 0 and < double.PositiveInfinity and var size ? z / size : 1;

    private double Near(int j) => Thresholds.FewDigits * Math.Max(Centre[j].Magnitude, Thresholds.FewDigits * System.Length(j));

    /// <summary>A value of 0 has no rounding error of its own to be measured by.</summary>
    private double Smallest(int j) => Thresholds.ProbeDistance * Scalar.Epsilon * System.Length(j);

    private void MoveOntoAxis(ReadOnlySpan<double> blur)
    {
        for (int j = 0; j < Centre.Length; j++)
        {
            // At the very centre of a defective value the blur is huge, and says nothing.
            double noise = Thresholds.Parallel * Centre[j].Magnitude + Math.Min(blur[j] * Thresholds.FewDigits, Near(j));
            if (!(Math.Abs(Centre[j].Imaginary) <= Math.Min(blur[j], noise)))
                return;
            Offset[j] = Centre[j].Real;
        }
        if (System.IsRealAt(Offset) || System[0].SymmetryAt(Offset) == Op.Adjoint)
            Offset.CopyTo(Centre);
    }
}
