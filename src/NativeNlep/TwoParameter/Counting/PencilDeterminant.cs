using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// det(Δ₂ − μΔ₀), from two small eigenvalue problems. With Âᵢ = Aᵢ − σBᵢ − μCᵢ, and θᵢ the eigenvalues of Âᵢ⁻¹Bᵢ,
/// it is (det Â₁)^n₂ (det Â₂)^n₁ Π (θ₁ − θ₂). Several threads may evaluate it at once.
/// </summary>
internal sealed class PencilDeterminant
{
    // Any σ that is no λ would do. This direction is off the axes, on which the λ of most problems lie.
    private static readonly Complex Direction = new(0.381, 0.727);

    // Even for μ near 0, σ keeps this share of the equation's own scale away from a λ at 0, which costs that many digits.
    private const double LeastShare = 1e-6;

    // Around one eigenvalue, σ stands this share of the scale aside: beyond any blur, yet near enough for its θ to stand out.
    private const double AsideShare = 0.1;

    private readonly EquationPair problem;
    private readonly Complex sigma;
    private readonly double shear, reach;
    private readonly CancellationToken cancellation;

    private PencilDeterminant(in EquationPair problem, Complex sigma, double shear, double reach, CancellationToken cancellation)
    {
        this.problem = problem;
        this.sigma = sigma;
        this.shear = shear;
        this.reach = reach;
        this.cancellation = cancellation;
    }

    /// <summary>For μ within a distance of a centre.</summary>
    public static PencilDeterminant Near(in EquationPair problem, Complex centre, double distance, CancellationToken cancellation)
    {
        double reach = centre.Magnitude + distance;
        return new(problem, Direction * Movement(problem, reach), shear: 0, reach, cancellation);
    }

    /// <summary>
    /// The determinant in ν = μ + tλ close to one eigenvalue, whose zeros part the λ that share a μ. In ν the equations
    /// have B − tC in the place of B.
    /// </summary>
    public static PencilDeterminant Sheared(in EquationPair problem, double t, Complex lambda, Complex mu, CancellationToken cancellation)
    {
        // At λ = σ, the line of this ν must not be so far out in μ that A is lost beside μC.
        double aside = Math.Min(lambda.Magnitude + problem.LambdaScale, (mu.Magnitude + problem.MuScale) / t);
        return new(problem, lambda + Direction * AsideShare * aside, t, mu.Magnitude + t * aside, cancellation);
    }

    /// <summary>The size by which λ moves while μ moves so far.</summary>
    private static double Movement(in EquationPair problem, double reach)
    {
        double size = double.PositiveInfinity;
        for (int i = 0; i < 2; i++)
        {
            double moved = (reach * problem[i].Typical.C + LeastShare * problem[i].Typical.A) / problem[i].Typical.B;
            size = moved > 0 ? Math.Min(size, moved) : size;
        }
        return double.IsFinite(size) ? size : problem.LambdaScale;
    }

    /// <summary>The logarithm, apart from a constant. NaN if it cannot be had.</summary>
    public Complex Log(Complex mu)
    {
        using var scratch = Scratch.Open();
        Span<Complex> first = scratch.Vector<Complex>(problem.First.Order);
        Span<Complex> second = scratch.Vector<Complex>(problem.Second.Order);
        Complex log = second.Length * Reduce(problem.First, mu, first) + first.Length * Reduce(problem.Second, mu, second);
        if (Complex.IsNaN(log))
            return log;
        var product = new PivotProduct<Complex>();
        foreach (Complex theta1 in first)
        {
            foreach (Complex theta2 in second)
                product.Multiply(theta1 - theta2);
        }
        return log + product.Log;
    }

    /// <summary>Finds the θ of one equation, times |σ| to make them free of units, and returns log det Â.</summary>
    private Complex Reduce(in Equation equation, Complex mu, Span<Complex> theta)
    {
        if (cancellation.IsCancellationRequested)
            return double.NaN;
        using var scratch = Scratch.Open();
        int n = equation.Order;
        MatrixSpan<Complex> shifted = scratch.Matrix<Complex>(n, n), form = scratch.Matrix<Complex>(n, n);
        Span<int> pivots = scratch.Vector<int>(n);
        equation.A.CopyTo(shifted);
        equation.B.AddTo(-sigma, shifted);
        equation.C.AddTo(shear * sigma - mu, shifted);
        form.Clear();
        equation.B.AddTo<Complex>(sigma.Magnitude, form);
        if (shear != 0)
            equation.C.AddTo<Complex>(-shear * sigma.Magnitude, form);
        if (!double.IsFinite(Dense.Largest<Complex>(shifted)))
            return double.NaN;
        Lapack.Getrf(shifted, pivots);
        if (cancellation.IsCancellationRequested)
            return double.NaN;
        Lapack.Getrs<Complex>(Op.None, shifted, pivots, form);
        if (!double.IsFinite(Dense.Largest<Complex>(form)) || cancellation.IsCancellationRequested)
            return double.NaN;
        Lapack.Geev(form, theta);

        // The constant factor keeps the logarithm small, and with it the rounding in its differences.
        double unit = Dense.ScaleToUnit(equation.Size(sigma, reach));
        var determinant = new PivotProduct<Complex>();
        for (int i = 0; i < n; i++)
            determinant.Multiply((pivots[i] == i + 1 ? unit : -unit) * shifted[i, i]);
        return determinant.Log;
    }
}
