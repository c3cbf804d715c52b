namespace NativeNlep.Separable;

/// <summary>One equation that separating variables leaves: p(x) u″ + q(x) u′ + r(x) u = λ s(x) u + μ t(x) u on an interval.</summary>
public sealed record SeparatedEquation
{
    /// <summary>An equation on the interval between these ends.</summary>
    public SeparatedEquation(double start, double end) => (Start, End) = (start, end);

    /// <summary>The left end of the interval.</summary>
    public double Start { get; init; }

    /// <summary>The right end.</summary>
    public double End { get; init; }

    /// <summary>p(x), the coefficient of u″. The default is 1.</summary>
    public Func<double, double> P { get; init; } = _ => 1;

    /// <summary>q(x), the coefficient of u′. The default is 0.</summary>
    public Func<double, double> Q { get; init; } = _ => 0;

    /// <summary>r(x), the coefficient of u. The default is 0.</summary>
    public Func<double, double> R { get; init; } = _ => 0;

    /// <summary>s(x), the coefficient of λ u.</summary>
    public required Func<double, double> S { get; init; }

    /// <summary>t(x), the coefficient of μ u.</summary>
    public required Func<double, double> T { get; init; }

    /// <summary>The condition at the left end. The default is Dirichlet's.</summary>
    public BoundaryCondition Left { get; init; } = BoundaryCondition.Dirichlet;

    /// <summary>The condition at the right end. The default is Dirichlet's.</summary>
    public BoundaryCondition Right { get; init; } = BoundaryCondition.Dirichlet;

    /// <summary>The values of a coefficient, which must be finite.</summary>
    internal static double[] Sample(Func<double, double> coefficient, double[] nodes, string name)
    {
        double[] values = Array.ConvertAll(nodes, x => coefficient(x));
        int bad = Check.FirstNonFinite<double>(values);
        return bad < 0 ? values : throw new ArgumentException($"The coefficient {name} is {values[bad]} at x = {nodes[bad]}.");
    }
}

/// <summary>The condition a u + b u′ = 0 at one end, with the derivative taken in x at either.</summary>
public sealed record BoundaryCondition
{
    private BoundaryCondition(double value, double slope) => (Value, Slope) = (value, slope);

    /// <summary>u = 0.</summary>
    public static BoundaryCondition Dirichlet { get; } = new(1, 0);

    /// <summary>u′ = 0.</summary>
    public static BoundaryCondition Neumann { get; } = new(0, 1);

    /// <summary>a, the weight of u.</summary>
    public double Value { get; }

    /// <summary>b, the weight of u′.</summary>
    public double Slope { get; }

    /// <summary>value · u + slope · u′ = 0.</summary>
    public static BoundaryCondition Robin(double value, double slope) => double.IsFinite(value) && double.IsFinite(slope) && (value != 0 || slope != 0)
        ? new(value, slope)
        : throw new ArgumentException($"The weights of a boundary condition are {value} and {slope}, but must be finite and not both zero.");
}
