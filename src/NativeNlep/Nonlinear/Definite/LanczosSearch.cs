using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Sets up the method <see cref="NonlinearMethod.Lanczos"/>.</summary>
internal static class LanczosSearch
{
    /// <summary>Null unless T(z) is K − zM or K − z²M for a definite pencil.</summary>
    public static ISearch? TryCreate(SearchContext context) => PencilTerms.Of(context) is not { } terms ? null
        : terms.IsReal ? LanczosSearch<double>.TryCreate(context, terms)
        : LanczosSearch<Complex>.TryCreate(context, terms);

    public static ISearch Create(Setting setting)
    {
        NonlinearOptions options = setting.Context.Options;
        options.RequirePlain("The method lanczos", PieceContexts.Advice);
        if (options.BasisSize is > 0 and < ShiftWalk<double>.LeastBasis)
            throw new ArgumentException($"The basis size is {options.BasisSize}, but the method lanczos needs at least {ShiftWalk<double>.LeastBasis}.");
        return TryCreate(setting.Context) ?? throw new NotSupportedException(
            "The method lanczos needs T(z) = K - z*M or K - z^2*M with symmetric or Hermitian matrices, of which M is semidefinite or K definite. The method aaa takes any formula.");
    }
}

/// <summary>Hands the modes of a <see cref="ShiftWalk{T}"/> to the driver as eigenvalues z, with its count.</summary>
internal sealed class LanczosSearch<T>(SearchContext context, ShiftWalk<T> walk, int power)
    : ISearch, IEigenvalueCounter
    where T : unmanaged, INumberBase<T>
{
    private int offered;

    public IEigenvalueCounter? OwnCount => walk.Confirmed is null ? null : this;

    public static LanczosSearch<T>? TryCreate(SearchContext context, PencilTerms terms)
    {
        var walk = new ShiftWalk<T>(context.Workspace);
        return walk.Pencil.TryBind(terms, context.Monitor) ? new(context, walk, terms.Power) : null;
    }

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        ModeRequest wanted = ModeRequest.Of(request, power);
        StopReason status = walk.Find(wanted, context.Monitor, context.Options.BasisSize);
        if (walk.SeemsSingular)
            Regularity.Require(context, request.Target, context.Unit(request.Target));
        Window window = wanted.WindowFor(walk.Modes);
        set.Reserve(walk.Modes.Length * power);
        long family = Verdict.Stamp();
        for (int i = 0; i < walk.Modes.Length * power; i++)
        {
            Mode mode = walk.Modes[i / power];
            if (mode.Value + mode.Reach < window.Low || mode.Value - mode.Reach > window.High)
                continue;
            int index = set.Add();
            (Complex z, set.Uncertainty(index)[0], set.Blur(index)[0]) = power == 1
                ? (mode.Value, mode.Uncertainty, Math.Max(mode.Blur, mode.Uncertainty))
                : SquareRoot(mode, wanted);
            set.Point(index)[0] = z = i % power == 0 ? z : 0 - z;
            set[index] = new()
            {
                Standing = Standing.Accepted,
                Family = family,
                Round = family,
                Start = z,
                HasLeft = set.KeepsLeft,
            };
            Vectors.Convert(walk.Vectors.Column(i / power), set.Right(index));
            if (set.KeepsLeft)
                set.Right(index).CopyTo(set.Left(index));
        }
        offered = set.Count;
        bool hasAll = walk.Modes.Length == walk.Pencil.Order && set.Count < request.Count;
        return hasAll ? StopReason.TooFewEigenvalues : status;
    }

    /// <summary>
    /// Beyond the confirmed window nothing is ruled out. An exact edge is drawn within the last of the nearest, so that
    /// only rounding could put it beyond.
    /// </summary>
    public Tally? Missing(Region region, EigenvalueSet known, bool exact) => known.Count != offered
        ? null
        : new(exact || walk.Confirmed!.Value.Contains(ModeRequest.Over(region, power)) ? 0 : 1, Certificate.Inertia);

    /// <summary>A rigid mode is a double z, which rounding spreads over the root of its blur.</summary>
    private static (Complex Value, double Uncertainty, double Blur) SquareRoot(Mode mode, ModeRequest wanted)
    {
        double size = Math.Abs(mode.Value), blur = Math.Max(mode.Blur, mode.Uncertainty), root = Math.Sqrt(size);
        if (size <= blur)
            return (0, Math.Sqrt(size + mode.Uncertainty), Math.Sqrt(size + blur));
        return (wanted.Root(mode.Value), Math.Max(mode.Uncertainty / root, Scalar.Epsilon * root),
            Math.Max(blur / root, Scalar.Epsilon * root));
    }
}
