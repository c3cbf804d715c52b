using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>One parameter of a judged point.</summary>
/// <param name="Value">Its value.</param>
/// <param name="Uncertainty">The estimated distance to an exact solution.</param>
/// <param name="Reach">The distance beyond which that solution surely is not, for any factorization.</param>
internal readonly record struct Coordinate(Complex Value, double Uncertainty, double Reach)
{
    public double Real => Value.Real;

    public bool MayBe(Complex value) => Overlaps(new(value, 0, 0));

    public bool Overlaps(Coordinate other) => Grouping.Overlap(Value, Reach, other.Value, other.Reach);

    /// <summary>A real coordinate in another unit.</summary>
    public Coordinate Scaled(Func<double, double> scale) => new(scale(Real), scale(Uncertainty), scale(Reach));

    /// <summary>Another value that stands for the same solution.</summary>
    public Coordinate MovedTo(Complex value)
    {
        double distance = (value - Value).Magnitude;
        return new(value, Uncertainty + distance, Reach + distance);
    }
}

/// <summary>A solution of an <see cref="AxisSystem"/>.</summary>
/// <param name="Parameter">p.</param>
/// <param name="Omega">ω.</param>
/// <param name="Vector">The eigenvector of the first equation.</param>
/// <param name="IsSimple">False at a tangency and at a multiple eigenvalue.</param>
internal sealed record AxisPoint(Coordinate Parameter, Coordinate Omega, Complex[] Vector, bool IsSimple)
{
    public bool Overlaps(AxisPoint other) => Parameter.Overlaps(other.Parameter) && Omega.Overlaps(other.Omega);
}
