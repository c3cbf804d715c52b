using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>The preconditioner K of the correction equation. It is built at the target, and again at a Ritz value where that pays.</summary>
internal sealed class CorrectionPreconditioner
{
    // The pole leaves a singularity in steps of this share of the reach, three at most. It keeps as near to its home.
    private const double Step = 0.1;

    // A locked value that is this share of the distance to the next one from the pole leaves a solve too few digits.
    private const double Swamps = 1e-7;

    private readonly SearchContext context;
    private readonly ApproximateInverse? approximate;
    private ShiftedInverse? moved;
    private Complex home;
    private double length;
    private bool hasMoved;

    public CorrectionPreconditioner(SearchContext context)
    {
        this.context = context;
        Matrix = new(context.Function, context.Workspace);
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
        home = target;
        length = reach;
        while (context.Function.Split is { } split && !Array.TrueForAll(split.Functions, f => Complex.IsFinite(f.Evaluate(home) + f.Derivative(home))))
        {
            if ((home - target).Magnitude > 3 * Step * length)
                throw new ArithmeticException($"T(z) is not finite at or beside the target {target}: it overflows there.");
            home += Step * length;
        }
        Pole = home;
        hasMoved = false;
    }

    /// <summary>At an eigenvalue that is known already, its vector would swamp every solve. So the pole steps aside, by a little of the distance to the next one if that is known.</summary>
    public void Avoid(List<RitzPair> locked, double? next)
    {
        double distance = next ?? length / Shares.Rough;
        bool swamped = locked.Exists(pair => (pair.Value - Pole).Magnitude < Swamps * distance);
        if (swamped || (Pole - home).Magnitude > Step * next)
            Pole = home + Thresholds.FewDigits * distance;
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
