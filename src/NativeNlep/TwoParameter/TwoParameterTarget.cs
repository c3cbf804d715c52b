namespace NativeNlep.TwoParameter;

/// <summary>Which eigenvalues (λ, μ) are wanted, and in what order. The default is those with μ nearest 0.</summary>
public readonly record struct TwoParameterTarget
{
    private readonly double? angle;

    internal TwoParameterTarget(Complex lambda, Complex mu, double lambdaWeight, double? angle = null) =>
        (Lambda, Mu, LambdaWeight, this.angle) = (lambda, mu, lambdaWeight, angle);

    internal Complex Lambda { get; }

    internal Complex Mu { get; }

    /// <summary>What a difference in λ counts for beside one in μ.</summary>
    internal double LambdaWeight { get; }

    internal bool IsExterior => angle is not null;

    internal bool HasLambda => LambdaWeight > 0;

    internal bool IsReal => Lambda.Imaginary == 0 && Mu.Imaginary == 0;

    /// <summary>Those with the smallest |λ − λ₀|² + |μ − μ₀|².</summary>
    public static TwoParameterTarget Nearest(Complex lambda, Complex mu)
    {
        Numbers.RequireFiniteTarget(lambda);
        Numbers.RequireFiniteTarget(mu);
        return new(lambda, mu, 1);
    }

    /// <summary>Those with the smallest |μ − μ₀|, whatever their λ.</summary>
    public static TwoParameterTarget NearestMu(Complex mu)
    {
        Numbers.RequireFiniteTarget(mu);
        return new(0, mu, 0);
    }

    /// <summary>Those with the largest real part of λ cos α + μ sin α, for an angle α in radians.</summary>
    public static TwoParameterTarget Exterior(double angle) =>
        double.IsFinite(angle) ? new(0, 0, 0, angle) : throw new ArgumentException($"The angle is {angle}, but must be finite.", nameof(angle));

    internal TwoParameterTarget MovedTo(Complex lambda, Complex mu) => new(lambda, mu, LambdaWeight);

    /// <summary>Smaller for a better eigenvalue: the distance, where there is a point to measure from.</summary>
    internal double Rank(Complex lambda, Complex mu) => angle is double alpha
        ? -(lambda.Real * Math.Cos(alpha) + mu.Real * Math.Sin(alpha))
        : HasLambda ? double.Hypot(LambdaWeight * (lambda - Lambda).Magnitude, (mu - Mu).Magnitude) : (mu - Mu).Magnitude;
}
