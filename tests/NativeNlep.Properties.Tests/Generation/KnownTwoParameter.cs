using NativeNlep.TwoParameter;

namespace NativeNlep.Properties;

/// <summary>Each factor a − λb − μc is a line. Eigenvalues lie where the lines of the two equations cross.</summary>
internal sealed class KnownTwoParameter : KnownProblem
{
    private readonly Model[] equations;

    public KnownTwoParameter(Recipe recipe) : base(recipe)
    {
        Random random = recipe.Stream(0);

        // Beyond small orders, only a definite problem can be counted.
        bool definite = recipe.Field == Field.Symmetric ? !random.OneIn(4) || recipe.Order > 64 : random.OneIn(3);
        Model Equation(int order, int side)
        {
            if (recipe.IsMesh)
                return FromMesh(Grids.Of(recipe, order, random), side);
            var factors = new Factors(recipe, order, random);
            return new HiddenCore(recipe, order, random)
                .Build((real, level) => factors.NextLine(real, level, side, definite));
        }
        equations = [Equation(recipe.Order, 1), Equation(recipe.SecondOrder, -1)];
        if (recipe.Has(Twists.Swapped))
            Array.Reverse(equations);
        Spectrum = [.. from one in equations[0].Modes
                       from two in equations[1].Modes
                       where Determinant(one.Factor, two.Factor) != 0
                       from copy in Enumerable.Range(0, one.Chain * two.Chain)
                       select Crossing(one, two)];
        Horizon = (equations.Min(equation => equation.Unlisted) / 2, double.PositiveInfinity);
    }

    public override Known[] Spectrum { get; }

    public override Answer Solve(Request request, bool rescaled, CancellationToken cancellation) =>
        IsComplex ? Solve<Complex>(request, rescaled, cancellation) : Solve<double>(request, rescaled, cancellation);

    /// <summary>K ∓ λM − μM, so that μ is the mean of a value of each mesh.</summary>
    private static Model FromMesh(Model mesh, int side)
    {
        Mode[] modes = Array.ConvertAll(mesh.Modes, mode =>
            mode with { Factor = mode.Factor with { Coefficients = [mode.Factor.Coefficients[0], side, 1] } });
        return new([mesh.Terms[0], mesh.Terms[1].Times(side), mesh.Terms[1]], modes) { Unlisted = mesh.Unlisted };
    }

    /// <summary>It is exact, since b and c have few bits.</summary>
    private static Complex Determinant(Factor p, Factor q) =>
        p.Coefficients[1] * q.Coefficients[2] - p.Coefficients[2] * q.Coefficients[1];

    private Answer Solve<T>(Request request, bool rescaled, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        Random random = Recipe.Stream(1);
        double[] units = rescaled ? [1, random.PowerOfTwo(-30, 30), random.PowerOfTwo(-30, 30)] : [1, 1, 1];
        Matrix<T>[] m = [.. equations
            .Select(equation => rescaled ? equation.Rescaled(random, Recipe.Field == Field.Symmetric) : equation.Terms)
            .SelectMany(terms => terms.Zip(units, (term, unit) => term.Times(1 / unit).Store<T>()))];
        var problem = new TwoParameterProblem<T>(m[0], m[1], m[2], m[3], m[4], m[5]);
        var options = Settings(new TwoParameterOptions { Method = Enum.Parse<TwoParameterMethod>(Recipe.Method) });
        Complex target = units[2] * request.Target;
        if (request.Kind == Ask.Count)
            return new(default, [], problem.CountInDisk(target, units[2] * request.Radius, options, cancellation));
        SolveResult<TwoParameterEigenpair> result = request.Kind == Ask.All
            ? problem.SolveAll(options, cancellation)
            : problem.Solve(request.Count, target, options, cancellation);
        return new(result.Report, [.. result.Select(pair => new Found(
            [
                new(pair.Mu / units[2], pair.MuUncertainty / units[2]),
                new(pair.Lambda / units[1], pair.LambdaUncertainty / units[1]),
            ],
            rescaled ? 0 : Residual(pair)))]);
    }

    private double Residual(TwoParameterEigenpair pair)
    {
        Complex[] functions = [1, -pair.Lambda, -pair.Mu];
        Complex[] sizes = [1, AwayFromZero(pair.Lambda), AwayFromZero(pair.Mu)];
        return Math.Max(
            equations[0].Residual(functions, sizes, pair.X.ToArray()),
            equations[1].Residual(functions, sizes, pair.Y.ToArray()));
    }

    private Known Crossing(Mode one, Mode two)
    {
        Complex[] p = one.Factor.Coefficients;
        Complex[] q = two.Factor.Coefficients;
        double determinant = Determinant(one.Factor, two.Factor).Real;

        // How far μ (with the coefficients of λ) or λ (with those of μ) moves when the two lines move.
        double Moved(int other, double first, double second) =>
            (first * q[other].Magnitude + second * p[other].Magnitude) / Math.Abs(determinant);
        Ball Coordinate(int other, int sign)
        {
            bool exact = true;
            Complex numerator = ExactMatrix.AddProduct(0, p[0], q[other], ref exact);
            numerator = ExactMatrix.AddProduct(numerator, -q[0], p[other], ref exact);
            Complex value = sign * numerator / determinant;
            double rounded = exact ? 0 : Model.Epsilon * Moved(other, p[0].Magnitude, q[0].Magnitude);
            double inherited = Moved(other, one.Factor.Error, two.Factor.Error);
            return new(value, inherited + rounded + Model.Epsilon / 2 * value.Magnitude);
        }
        Ball[] parts = [Coordinate(1, -1), Coordinate(2, 1)];
        return new(parts, () =>
        {
            Complex[] functions = [1, AwayFromZero(parts[1].Centre), AwayFromZero(parts[0].Centre)];
            double first = equations[0].Noise(one, functions);
            double second = equations[1].Noise(two, functions);
            return [Moved(1, first, second), Moved(2, first, second)];
        });
    }
}
