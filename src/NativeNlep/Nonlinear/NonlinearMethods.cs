using System.Text.Json;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>What a method needs of a problem, and what it can do.</summary>
[Flags]
internal enum Traits
{
    None = 0,

    /// <summary>It needs T as a formula over matrices.</summary>
    Formula = 1,

    /// <summary>It needs products with T.</summary>
    Products = 2,

    /// <summary>It takes no inner iteration in place of factors.</summary>
    Factors = 4,

    /// <summary>It works near a point and finds a few eigenvalues at a time, so it may well skip one.</summary>
    Local = 8,
}

/// <summary>The methods: what each needs, and how its search is set up.</summary>
internal static class NonlinearMethods
{
    private const Traits Linearizes = Traits.Formula | Traits.Factors, Iterates = Traits.Products | Traits.Local;

    private static readonly Dictionary<NonlinearMethod, (Traits Traits, Func<Setting, ISearch> Start)> Table = new()
    {
        [NonlinearMethod.Dense] = (Linearizes, CellSearch.For),
        [NonlinearMethod.Nleigs] = (Linearizes, CellSearch.For),
        [NonlinearMethod.Aaa] = (Linearizes, CellSearch.For),
        [NonlinearMethod.Pade] = (Linearizes, CellSearch.For),
        [NonlinearMethod.Rkfit] = (Linearizes, CellSearch.For),
        [NonlinearMethod.Contour] = (Traits.Factors, CellSearch.For),
        [NonlinearMethod.NonlinearArnoldi] = (Iterates, ProjectionMethods.Search),
        [NonlinearMethod.Safeguarded] = (Iterates | Traits.Formula, ProjectionMethods.Search),
        [NonlinearMethod.Interpolation] = (Iterates, ProjectionMethods.Search),
        [NonlinearMethod.JacobiDavidson] = (Iterates, at => at.Locally(DavidsonSetup.Create(at.Context, at.Request.Target, at.Reach))),
        [NonlinearMethod.BlockNewton] = (Iterates, at => at.Locally(new BlockNewtonSearch(at.Context))),
        [NonlinearMethod.InverseIteration] = (Iterates, at => at.ByNewton(new InverseIteration(at.Context))),
        [NonlinearMethod.ResidualInverse] = (Iterates, at => at.ByNewton(new ResidualInverseIteration(at.Context))),
        [NonlinearMethod.SuccessiveLinear] = (Iterates, at => at.ByNewton(new SuccessiveLinearProblems(at.Context))),
        [NonlinearMethod.NonlinearQr] = (Iterates, at => at.ByNewton(new NonlinearQr(at.Context))),
        [NonlinearMethod.InfiniteArnoldi] = (Linearizes | Traits.Local, at => new InfiniteArnoldi(at.Context)),
        [NonlinearMethod.Broyden] = (Iterates, at => at.ByNewton(new Broyden(at.Context))),
        [NonlinearMethod.Lanczos] = (Linearizes, LanczosSearch.Create),
        [NonlinearMethod.KrylovSchur] = (Linearizes, NearestSearch.Create),
    };

    /// <summary>The name on the command line.</summary>
    public static string Name(NonlinearMethod method) => JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString());

    public static bool Has(NonlinearMethod method, Traits traits) => Table.TryGetValue(method, out var entry) && entry.Traits.HasFlag(traits);

    /// <summary>Why a method cannot take a problem; null if it can.</summary>
    public static string? Refusal(NonlinearMethod method, SearchContext context)
    {
        string? lack = Has(method, Traits.Factors) && context.IsInexact && context.Function.CanFactor
            ? "factors T(z), and takes no inner iteration in its place. The method jacobi-davidson does."
            : Has(method, Traits.Formula) && context.Function.Split is null
            ? "needs T(z) as a formula over matrices. The method contour takes a black box."
            : Has(method, Traits.Products) && !context.Function.CanApply
            ? "needs products with T(z), which the black box does not give. The method contour does without."
            : null;
        return lack is null ? null : $"The method {Name(method)} {lack}";
    }

    /// <summary>Sets up the method of the setting's context.</summary>
    /// <exception cref="NotSupportedException">It cannot take the problem.</exception>
    public static ISearch Start(Setting setting) => Refusal(setting.Context.Method, setting.Context) is { } refusal
        ? throw new NotSupportedException(refusal)
        : Table[setting.Context.Method].Start(setting);
}

/// <summary>All from which a search is set up.</summary>
/// <param name="Context">What it works with.</param>
/// <param name="Request">What is wanted.</param>
/// <param name="Reach">The radius of the region, or a first guess at the distance of the nearest eigenvalues.</param>
/// <param name="Counter">The counts of the solve. A search may plan by them.</param>
/// <param name="Pieces">Its ranks and checkpoint, if it has any.</param>
internal sealed record Setting(SearchContext Context, Request Request, double Reach, NonlinearCounter Counter, PieceContexts? Pieces)
{
    public ISearch Locally(ILocalMethod method)
    {
        Context.Options.RequirePlain($"The method {NonlinearMethods.Name(Context.Method)}", PieceContexts.Advice);
        return new LocalSearch(Context, PrincipalBranch.Guard(Context, method));
    }

    public ISearch ByNewton(NewtonIteration iteration) => Locally(new SingleNewtonSearch(Context, iteration));
}
