using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>
/// Puts guesses at crossings of the imaginary axis before the <see cref="Judge"/>, one at a time. The two equations
/// have m² solutions where m eigenvalues cross together, so the number of copies stays a matter for the search.
/// </summary>
internal sealed class AxisJudge(Workspace workspace, AxisForm form, Matrix[] terms, ConvergenceMonitor monitor)
{
    // Enough to tell a multiple solution from a simple one.
    private const int MostCopies = 2;

    // The refiner's first step is the third, after which a guess that is ten times nearer than others has three digits.
    private const int InverseSteps = 2;

    private readonly AxisSystem system = new(workspace, form, terms, monitor);
    private readonly Judge judge = new(workspace);
    private readonly EigenvalueSet set = new(workspace);

    /// <summary>The steps of the last <see cref="Locate"/>, whether or not they converged.</summary>
    public IReadOnlyList<(Complex Parameter, Complex Omega)> Path => system.Path;

    /// <summary>The solution to which a guess leads, or null. It is real if the guess is.</summary>
    /// <param name="parameter">p.</param>
    /// <param name="omega">ω.</param>
    /// <param name="vector">Empty for that of the eigenvalue nearest ω.</param>
    public AxisPoint? Locate(Complex parameter, Complex omega, ReadOnlySpan<Complex> vector = default)
    {
        system.Path.Clear();
        system.StartAt(parameter, omega, holds: false);
        AxisPoint? point = Run([parameter, omega], vector) ? Result(At(0)) : null;
        if ((point is { IsSimple: true } && HasDigits(point)) || parameter.Imaginary != 0 || omega.Imaginary != 0)
            return point;
        double length = system.Length(0);
        bool isNear = point is not null && HasDigits(point)
            && point.Parameter.Overlaps(new(parameter, 0, Thresholds.FewDigits * length));
        AxisPoint? bracketed = isNear ? null : Bracket(parameter.Real, omega.Real, length);
        return bracketed ?? (point is null ? null : Widened(point));
    }

    /// <summary>The eigenvalue nearest a frequency at a given p, if it may be on the axis.</summary>
    public AxisPoint? OnAxisAt(double parameter, double omega) =>
        Hold(parameter, omega) is { } held && held.Omega.MayBe(held.Omega.Real)
            ? held with { Omega = held.Omega.MovedTo(held.Omega.Real) }
            : null;

    /// <summary>
    /// A probe in two parameters may miss that rounding hides ω along a curve. One in ω alone does not.
    /// </summary>
    private AxisPoint Widened(AxisPoint point)
    {
        Coordinate omega = point.Omega;
        return Hold(point.Parameter.Real, omega.Real) is { } held && held.Omega.Uncertainty > omega.Uncertainty
            ? point with { Omega = new(omega.Value, held.Omega.Uncertainty, Math.Max(held.Omega.Reach, omega.Reach)) }
            : point;
    }

    private bool HasDigits(AxisPoint point) => point.Parameter.Uncertainty <= Thresholds.FewDigits * system.Length(0)
        && point.Omega.Uncertainty <= Thresholds.FewDigits * system.Length(1);

    /// <summary>
    /// At a tangency the Jacobian is singular, and Newton's step from the very point is noise. If the eigenvalue is on
    /// the axis there, the point is uncertain as far as it takes on either side for the eigenvalue to leave the axis.
    /// </summary>
    private AxisPoint? Bracket(double parameter, double omega, double length)
    {
        if (OnAxisAt(parameter, omega) is not { } centre)
            return null;
        Coordinate frequency = centre.Omega;
        double distance = Thresholds.FullAccuracy * length;
        for (int side = -1; side <= 1; side += 2)
        {
            while (distance < length && OnAxisAt(parameter + side * distance, centre.Omega.Real) is { } beside)
            {
                Coordinate seen = beside.Omega.MovedTo(centre.Omega.Value);
                frequency = seen.Reach > frequency.Reach ? seen : frequency;
                distance *= Thresholds.Resolved;
            }
        }

        // The frequency may drift on over the last step.
        double drift = Thresholds.Resolved * (frequency.Reach - centre.Omega.Reach);
        frequency = new(frequency.Value, centre.Omega.Uncertainty + drift, centre.Omega.Reach + drift);
        double uncertainty = distance < length ? distance : double.PositiveInfinity;
        return new(new(parameter, uncertainty, distance), frequency, centre.Vector, IsSimple: false);
    }

    private AxisPoint? Hold(double parameter, double omega)
    {
        system.StartAt(parameter, omega, holds: true);
        return Run([omega], default) ? Result(new(parameter, 0, 0)) : null;
    }

    private bool Run(ReadOnlySpan<Complex> point, ReadOnlySpan<Complex> vector)
    {
        if (!(system.Clearance(point) > 0))
            return false;
        set.Reset(system, keepsLeft: true);
        set.Add();
        point.CopyTo(set.Point(0));
        for (int i = 0; i < point.Length; i++)
        {
            Span<Complex> x = set.Right(0)[system.Part(i)];
            vector.CopyTo(x);
            if (vector.IsEmpty)
                FindVector(i, point, x);
            else if (i == 1)
                Vectors.Conjugate(x);
        }
        judge.Bind(system, monitor, MostCopies);
        judge.Run(set);
        return set.Count > 0;
    }

    private void FindVector(int equation, ReadOnlySpan<Complex> point, Span<Complex> x)
    {
        using var scratch = Scratch.Open();
        Span<Complex> image = scratch.Vector<Complex>(x.Length);
        IEquationFactors factors = system.Factors(equation, 0);
        factors.Factor(point);
        NullVectors.FillRandom<Complex>(x);
        for (int step = 0; step < InverseSteps; step++)
        {
            terms[^1].Multiply<Complex>(x, image);
            factors.Solve<Complex>(image, Op.None);
            if (Vectors.Normalize(image) is > 0 and < double.PositiveInfinity)
                image.CopyTo(x);
        }
    }

    private AxisPoint Result(Coordinate parameter) => new(
        parameter, At(set.Parameters - 1), set.Right(0)[system.Part(0)].ToArray(),
        set.Count == 1 && !set[0].IsDefective);

    private Coordinate At(int j) => new(set.Point(0)[j], set.Uncertainty(0)[j], set.Reach(0, j));
}
