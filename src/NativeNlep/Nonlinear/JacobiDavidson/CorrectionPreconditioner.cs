namespace NativeNlep.Nonlinear;

/// <summary>The preconditioner K of the correction equation. It is built at the target, and again at a Ritz value where that pays.</summary>
internal sealed class CorrectionPreconditioner
{
    private readonly SearchContext context;
    private readonly ApproximateInverse? approximate;
    private ShiftedInverse? moved;
    private Complex home;
    private double length;
    private bool hasMoved;

    public CorrectionPreconditioner(SearchContext context)
    {
        (this.context, Matrix) = (context, new(context.Function, context.Workspace));
        approximate = context.IsInexact ? new(context, Matrix) : null;
    }

    /// <summary>T, at the shift of the equation.</summary>
    public ShiftedMatrix Matrix { get; }

    /// <summary>The target, or a point beside it where T is singular or infinite there.</summary>
    public Complex Pole { get; private set; }

    public bool IsFactorization => approximate is null;

    public bool HasAdjoint => approximate?.HasAdjoint ?? true;

    public bool IsIdentity => approximate?.IsIdentity == true;

    public void Start(Complex target, double reach)
    {
        (home, length) = (target, reach);
        while (context.Function.Split is { } split && !Array.TrueForAll(split.Functions, f => Complex.IsFinite(f.Evaluate(home) + f.Derivative(home))))
        {
            if ((home - target).Magnitude > 0.3 * length)
                throw new ArithmeticException($"T(z) is not finite at or beside the target {target}: it overflows there.");
            home += 0.1 * length;
        }
        (Pole, hasMoved) = (home, false);
    }

    /// <summary>At an eigenvalue that is known already, its vector would swamp every solve. So the pole steps aside, by a little of the distance to the next one if that is known.</summary>
    public void Avoid(List<RitzPair> locked, double? next)
    {
        double distance = next ?? 100 * length;
        bool swamped = locked.Exists(pair => (pair.Value - Pole).Magnitude < 1e-7 * distance);
        if (swamped || (Pole - home).Magnitude > 0.1 * next)
            Pole = home + 1e-4 * distance;
    }

    /// <summary>K for the equation at a shift. Away from the pole it is the one last built, unless a new one is asked for.</summary>
    public ShiftedInverse At(Complex shift, bool rebuild)
    {
        if (shift != Pole && !rebuild && hasMoved && (moved!.Shift - shift).Magnitude < (Pole - shift).Magnitude)
            return moved;

        // Factors at the pole are kept beside the others, since each eigenvalue comes back to them.
        hasMoved = (rebuild && shift != Pole) || (hasMoved && IsFactorization);
        ShiftedInverse inverse = rebuild && shift != Pole ? moved ??= approximate ?? context.NewInverse() : approximate ?? context.Inverses.Shared(context.Function);
        if (inverse.Shift != (rebuild ? shift : Pole))
            inverse.Factor(rebuild ? shift : Pole);
        return inverse;
    }
}
