namespace NativeNlep.Separable;

/// <summary>One mode of an elliptic membrane.</summary>
public sealed class EllipticMode
{
    private readonly Ellipse ellipse;

    /// <summary>Makes a mode from an eigenvalue of the ellipse scaled to a major semi-axis of 1.</summary>
    internal EllipticMode(Ellipse ellipse, MathieuClass kind, int angularIndex, int radialIndex, double a, double omegaSquared, double error)
    {
        (this.ellipse, Class, AngularIndex, R, Error) = (ellipse, kind, angularIndex, radialIndex + 1, error);
        (A, ScaledOmegaSquared) = (ellipse.IsCircle ? (double)M * M : a, omegaSquared);
    }

    /// <summary>The frequency ω.</summary>
    public double Omega => Math.Sqrt(ScaledOmegaSquared) / ellipse.Major;

    /// <summary>Even or odd.</summary>
    public Parity Parity => Class.IsEven() ? Parity.Even : Parity.Odd;

    /// <summary>The order m of its Mathieu functions.</summary>
    public int M => Class.FirstOrder() + 2 * AngularIndex;

    /// <summary>Its place among the modes of that order and parity, counted from 1.</summary>
    public int R { get; }

    /// <summary>Mathieu's parameter q = |α² − β²| ω² / 4.</summary>
    public double Q => ellipse.IsCircle ? 0 : ellipse.FocusSquared * ScaledOmegaSquared / 4;

    /// <summary>Mathieu's characteristic value a, the separation constant.</summary>
    public double A { get; }

    /// <summary>The relative change in ω under refinement of the discretisation, which estimates its error.</summary>
    public double Error { get; }

    internal MathieuClass Class { get; }

    internal int AngularIndex { get; }

    internal double ScaledOmegaSquared { get; }

    /// <summary>Computes the shape of the mode.</summary>
    public ModeShape Shape() => new(ellipse, this);
}
