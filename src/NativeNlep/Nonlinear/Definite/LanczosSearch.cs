using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Sets up the method <see cref="NonlinearMethod.Lanczos"/>.</summary>
internal static class LanczosSearch
{
    /// <summary>Null unless T(z) is K − zM or K − z²M for a definite pencil.</summary>
    public static ISearch? TryCreate(SearchContext context) => PencilTerms.Of(context) is not { } terms ? null
        : terms.IsReal ? TryCreate<double>(context, terms)
        : TryCreate<Complex>(context, terms);

    public static ISearch Create(Setting setting)
    {
        NonlinearOptions options = setting.Context.Options;
        options.RequirePlain("The method lanczos", PieceContexts.Advice);
        if (options.BasisSize is > 0 and < ShiftWalk<double>.LeastBasis)
            throw new ArgumentException($"The basis size is {options.BasisSize}, but the method lanczos needs at least {ShiftWalk<double>.LeastBasis}.");
        return TryCreate(setting.Context) ?? throw new NotSupportedException(
            "The method lanczos needs T(z) = K - z*M or K - z^2*M with symmetric or Hermitian matrices, of which M is semidefinite or K definite. The method aaa takes any formula.");
    }

    private static ShiftWalk<T>? TryCreate<T>(SearchContext context, PencilTerms terms) where T : unmanaged, INumberBase<T>
    {
        var walk = new ShiftWalk<T>(context.Workspace, context.Monitor)
        {
            BasisSize = context.Options.BasisSize,
            WhenSingular = target => Regularity.Require(context, target, context.Unit(target)),
        };
        return walk.TryBind(terms) ? walk : null;
    }
}
