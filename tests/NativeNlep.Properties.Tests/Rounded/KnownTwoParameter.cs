using NativeNlep.TwoParameter;

namespace NativeNlep.Properties.Rounded;

/// <summary>Each diagonal entry a − λb − μc is a line, and the eigenvalues are the crossings of the lines of one equation with those of the other.</summary>
internal sealed class KnownTwoParameter : KnownProblem
{
    private readonly Complex[][][,] equations;

    public KnownTwoParameter(Recipe recipe) : base(recipe)
    {
        Random random = recipe.Stream(0);
        var points = new Points(recipe, random);
        bool definite = recipe.Field == Field.Symmetric ? !random.OneIn(4) : random.OneIn(3);
        Entry Next(bool real, int side)
        {
            Complex slope = points.OnGrid || recipe.Family == Family.Clustered ? side : definite ? side * random.Between(0.3, 1.5) : random.Point(1.5, real);
            Complex[] line = (recipe.Family == Family.SingularCoefficients ? random.Next(8) : -1) switch
            {
                0 => [1 + side + random.Between(0, 1), 1, 0],
                1 when side == 1 => [points.Next(real), 0, 1],
                2 when side == 1 => [1, 0, 0],
                _ => [points.Next(real), 1, slope],
            };
            return new(line, []);
        }
        Core first = new(recipe, recipe.Order, random, real => Next(real, 1)), second = new(recipe, random.Next(1, Math.Min(recipe.Order, 12) + 1), random, real => Next(real, -1));
        equations = [.. new[] { first, second }.Select(core => Disguise.Mix(core.Matrices()))
            .Select(m => new[] { Sum(m, 1, 0, Disguise.Shift / Disguise.Unit), m[1], Sum(m, 0, 0, 1 / Disguise.Unit) })];
        if (recipe.Has(Twists.Swapped))
            Array.Reverse(equations);
        Spectrum = Joined([.. from one in first.Chains from two in second.Chains from p in one from q in two
                              let known = Crossing((first, one, p), (second, two, q)) where known is not null select known]);
    }

    public override Known[] Spectrum { get; }

    public override Answer Solve(Request request, CancellationToken cancellation) => Disguise.IsComplex ? Solve<Complex>(request, cancellation) : Solve<double>(request, cancellation);

    private Answer Solve<T>(Request request, CancellationToken cancellation) where T : unmanaged, INumberBase<T>
    {
        Matrix<T>[] m = [.. equations.SelectMany(equation => equation).Select(Disguise.Store<T>)];
        var problem = new TwoParameterProblem<T>(m[0], m[1], m[2], m[3], m[4], m[5]);
        TwoParameterOptions options = Settings(new TwoParameterOptions { Method = Enum.Parse<TwoParameterMethod>(Recipe.Method) });
        Complex target = Disguise.ToProblem(request.Target);
        if (request.Kind == Ask.Count)
            return new(default, [], problem.CountInDisk(target, Disguise.Unit * request.Radius, options, cancellation));
        SolveResult<TwoParameterEigenpair> result = request.Kind == Ask.All ? problem.SolveAll(options, cancellation) : problem.Solve(request.Count, target, options, cancellation);
        return new(result.Report, [.. result.Select(pair => new Found(Disguise.ToCore(pair.Mu), pair.Lambda,
            Math.Max(Residual(equations[0], [1, -pair.Lambda, -pair.Mu], pair.X.Span), Residual(equations[1], [1, -pair.Lambda, -pair.Mu], pair.Y.Span))))]);
    }

    /// <summary>Where two lines cross, if they do. The slack is the size of the patch in which both are within a perturbation of singular.</summary>
    private Known? Crossing((Core Core, Entry[] Chain, Entry Line) one, (Core Core, Entry[] Chain, Entry Line) two)
    {
        (Complex[] p, Complex[] q) = (one.Line.Coefficients, two.Line.Coefficients);
        Complex determinant = p[1] * q[2] - p[2] * q[1];
        if (determinant == 0)
            return null;
        (Complex lambda, Complex mu) = ((p[0] * q[2] - p[2] * q[0]) / determinant, (p[1] * q[0] - p[0] * q[1]) / determinant);
        Complex[] at = [1, -lambda, -mu];
        double Width((Core Core, Entry[] Chain, Entry Line) side)
        {
            double perturbation = Perturbation(side.Core.Size(at), side.Chain.Max(line => line.Size(at)) + 1), width = perturbation;
            while (Core.Smallest([.. side.Chain.Select(line => (Complex)(line.At(at).Magnitude + width))]) < perturbation)
                width *= 2;
            return width;
        }
        return new(mu, lambda, 2 * (Width(one) + Width(two)) / determinant.Magnitude);
    }
}
