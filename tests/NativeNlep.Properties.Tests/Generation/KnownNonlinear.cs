using NativeNlep.Approximation;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;

namespace NativeNlep.Properties;

/// <summary>A pencil, a polynomial, or A + wB + f(w)C with f = 1 / (w − p), eʷ or √(w − p).</summary>
internal sealed class KnownNonlinear : KnownProblem
{
    private const double Pole = Factors.Singularity, Damping = 0.25;

    private readonly Model model;

    public KnownNonlinear(Recipe recipe) : base(recipe)
    {
        Random random = recipe.Stream(0);
        model = recipe.IsMesh
            ? FromMesh(Grids.Of(recipe, recipe.Order, random))
            : new HiddenCore(recipe, recipe.Order, random).Build(new Factors(recipe, recipe.Order, random).Next);
        Spectrum = [.. model.Modes.SelectMany(mode =>
            mode.Factor.Zeros.SelectMany(zero => Enumerable.Range(0, mode.Chain).Select(_ => KnownOf(mode, zero))))];
        double unlisted = model.Unlisted;
        Horizon = recipe.Form switch
        {
            Form.Exponential => (Math.Log(unlisted), 2 * Math.PI * Factors.Periods),
            _ when double.IsInfinity(unlisted) => Horizon,
            Form.Polynomial => (double.PositiveInfinity, MeshZeros(unlisted, 0)[0].Value.Imaginary),
            _ => (MeshZeros(unlisted, 0)[0].Value.Real, double.PositiveInfinity),
        };
    }

    public override Known[] Spectrum { get; }

    public ExactMatrix[] Terms => model.Terms;

    /// <summary>The factors of the terms of a mesh: K alone, and then multiples of M.</summary>
    private double[] MassFactors => Recipe.Form switch
    {
        Form.Polynomial => [Damping, 1],
        Form.Exponential => [0, -1],
        Form.SquareRoot => [-1, -Damping],
        _ => [-1],
    };

    public override Answer Solve(Request request, bool rescaled, CancellationToken cancellation)
    {
        Random random = Recipe.Stream(1);
        double unit = rescaled ? Math.Pow(random.PowerOfTwo(-15, 15), 2) : 1;

        // An operator shows no rows that a solver could balance.
        ExactMatrix[] terms = rescaled && !Recipe.Has(Twists.MatrixFree)
            ? model.Rescaled(random, Recipe.Field == Field.Symmetric)
            : model.Terms;
        Answer Read(SolveResult<Eigenpair> result) => new(result.Report, [.. result.Select(pair =>
            new Found([new(pair.Value / unit, pair.Uncertainty / unit)], rescaled ? 0 : Residual(pair)))]);

        SolveResult<Eigenpair> Pencil<T>() where T : unmanaged, INumberBase<T> =>
            new MatrixPencil<T>(terms[0].Store<T>(), terms[1].Times(-1 / unit).Store<T>()).Solve(
                request.Count, unit * request.Target,
                Settings(new KrylovOptions { Method = Enum.Parse<KrylovMethod>(Recipe.Method) }), cancellation);
        if (Recipe.Form == Form.Pencil)
            return Read(IsComplex ? Pencil<Complex>() : Pencil<double>());

        var options = Settings(new NonlinearOptions { Method = Enum.Parse<NonlinearMethod>(Recipe.Method) });
        NonlinearProblem problem = Recipe.Has(Twists.MatrixFree) ? MatrixFree(terms, unit)
            : Recipe.Has(Twists.BlackBox) ? BlackBox(terms, unit)
            : Formula(terms, unit);
        return request.Kind switch
        {
            Ask.All => Read(problem.SolveAll(options, cancellation)),
            Ask.Nearest => Read(problem.Solve(request.Count, unit * request.Target, options, cancellation)),
            Ask.Count => new(default, [], problem.Count(request.Region(unit), options, cancellation)),
            _ => Read(problem.Solve(request.Region(unit), options, cancellation)),
        };
    }

    private double Residual(Eigenpair pair) =>
        model.Residual(Functions(pair.Value), Functions(AwayFromZero(pair.Value)), pair.Vector.ToArray());

    private BlackBoxProblem BlackBox(ExactMatrix[] terms, double unit)
    {
        var entries = terms.SelectMany((term, t) => term.Entries.Select(entry => (Term: t, At: entry))).ToArray();
        return new(model.Order)
        {
            Evaluate = z =>
            {
                Complex[] functions = Functions(z / unit);
                var sum = new Complex[model.Order * model.Order];
                foreach ((int term, (int i, int j, Complex value)) in entries)
                    sum[i + j * model.Order] += functions[term] * value;
                return Matrix.View(sum, model.Order, model.Order);
            },
        };
    }

    /// <summary>Only products with T(z).</summary>
    private BlackBoxProblem MatrixFree(ExactMatrix[] terms, double unit)
    {
        Matrix<Complex>[] stored = Array.ConvertAll(terms, term => term.Store<Complex>());
        return new(model.Order) { Apply = z => new Product(stored, Functions(z / unit)) };
    }

    /// <summary>The powers of the unit go into the matrices, as they would in a user's problem.</summary>
    private SplitProblem Formula(ExactMatrix[] terms, double unit)
    {
        ScalarFunction z = ScalarFunction.Z;
        (ScalarFunction Function, double Factor)[] functions = Recipe.Form switch
        {
            Form.Rational => [(1.0, 1), (z, 1 / unit), (1 / (z - unit * Pole), unit)],
            Form.Exponential => [(1.0, 1), (z, 1 / unit), (ScalarFunction.Exp(z / unit), 1)],
            Form.SquareRoot => [(1.0, 1), (z, 1 / unit), (ScalarFunction.Sqrt(z - unit * Pole), 1 / Math.Sqrt(unit))],
            _ => [(1.0, 1), (z, 1 / unit), (z * z, 1 / unit / unit), (z * z * z, 1 / unit / unit / unit)],
        };
        Matrix Store(ExactMatrix term) => IsComplex ? term.Store<Complex>() : term.Store<double>();
        return new([.. terms.Zip(functions, (term, f) => (f.Function, Store(term.Times(f.Factor))))]);
    }

    private Complex[] Functions(Complex w) => Recipe.Form switch
    {
        Form.Rational => [1, w, 1 / (w - Pole)],
        Form.Exponential => [1, w, Complex.Exp(w)],
        Form.SquareRoot => [1, w, Complex.Sqrt(w - Pole)],
        _ => [1, w, w * w, w * w * w],
    };

    private Known KnownOf(Mode mode, Zero zero) =>
        new([new(zero.Value, zero.Error)], () => [Rounding(mode, zero.Value)]);

    /// <summary>The distance from a zero at which its factor rises above the noise. It may be multiple.</summary>
    private double Rounding(Mode mode, Complex zero)
    {
        double noise = model.Noise(mode, Functions(AwayFromZero(zero)));
        double radius = Model.Epsilon * AwayFromZero(zero).Magnitude;
        Complex offset = mode.Factor.At(Functions(zero));
        while ((mode.Factor.At(Functions(zero + new Complex(0, radius))) - offset).Magnitude < noise && radius < 1e30)
            radius *= 2;
        return radius;
    }

    private Model FromMesh(Model mesh)
    {
        Mode Widened(Mode mode)
        {
            double kappa = mode.Factor.Coefficients[0].Real;
            return mode with { Factor = new([kappa, .. MassFactors], MeshZeros(kappa, mode.Factor.Error)) };
        }
        ExactMatrix[] terms = [mesh.Terms[0], .. MassFactors.Select(mesh.Terms[1].Times)];
        return new(terms, Array.ConvertAll(mesh.Modes, Widened)) { Unlisted = mesh.Unlisted };
    }

    /// <summary>The zeros of a mode of a mesh. Each error is that of κ over the slope, plus a few roundings.</summary>
    private Zero[] MeshZeros(double kappa, double error)
    {
        const double Half = Damping / 2;
        switch (Recipe.Form)
        {
            case Form.Exponential:
                return Factors.Logarithms(kappa, error / kappa);
            case Form.Polynomial:
                Complex root = Complex.Sqrt(Half * Half - kappa);
                double moved = kappa == 0 ? 0 : (error + 2 * Model.Epsilon * kappa) / (2 * root.Magnitude);
                return [new(-Half + root, moved), new(-Half - root, moved)];
            case Form.SquareRoot:
                double shift = Damping * (Math.Sqrt(Half * Half + kappa - Pole) - Half);
                return [new(kappa - shift, error + Model.Epsilon * (kappa + 3 * shift))];
            default:
                return [new(kappa, error)];
        }
    }

    private sealed class Product(Matrix<Complex>[] terms, Complex[] functions) : ILinearOperator<Complex>
    {
        public int Order => terms[0].Rows;

        public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y)
        {
            var image = new Complex[Order];
            y.Clear();
            for (int t = 0; t < terms.Length; t++)
            {
                terms[t].Multiply<Complex>(x, image.AsSpan());
                for (int i = 0; i < Order; i++)
                    y[i] += functions[t] * image[i];
            }
        }
    }
}
