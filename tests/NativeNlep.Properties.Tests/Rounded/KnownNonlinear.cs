using NativeNlep.Approximation;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;

namespace NativeNlep.Properties.Rounded;

/// <summary>A pencil, a polynomial, or A + wB + f(w)C with f = 1 / (w − p), e⁻ʷ or √(w − p), whose diagonal entries are built from their zeros.</summary>
internal sealed class KnownNonlinear : KnownProblem
{
    private const int Periods = 8;

    private readonly Random random;
    private readonly Points points;
    private readonly Core core;
    private readonly Complex[][,] matrices;
    private readonly int degree;
    private readonly double singularity;

    public KnownNonlinear(Recipe recipe) : base(recipe)
    {
        random = recipe.Stream(0);
        points = new(recipe, random);
        degree = recipe.Form switch { Form.Pencil => 1, Form.Polynomial => random.Next(1, 4), _ => 2 };
        singularity = recipe.Form == Form.Rational ? random.Between(-3, 3) : random.Between(-3, -1);
        core = new(recipe, recipe.Order, random, Next);
        matrices = Disguise.Mix(core.Matrices());
        Spectrum = Joined([.. core.Chains.SelectMany(chain => chain.SelectMany(entry => entry.Zeros).Select(zero => new Known(zero, 0, Slack(chain, zero))))]);
    }

    public override Known[] Spectrum { get; }

    public override double Horizon => Recipe.Form == Form.Exponential ? 2 * Math.PI * Periods - 4 : base.Horizon;

    public override Answer Solve(Request request, CancellationToken cancellation)
    {
        Complex target = Disguise.ToProblem(request.Target);
        if (Recipe.Form == Form.Pencil)
            return Read(Disguise.IsComplex ? Nearest<Complex>(request.Count, target, cancellation) : Nearest<double>(request.Count, target, cancellation));
        NonlinearOptions options = Settings(new NonlinearOptions { Method = Enum.Parse<NonlinearMethod>(Recipe.Method) });
        NonlinearProblem problem = Recipe.Has(Twists.BlackBox)
            ? new BlackBoxProblem(core.Order) { Evaluate = z => Disguise.Store<Complex>(Sum(matrices, Functions(Disguise.ToCore(z)))) }
            : Formula();
        return request.Kind switch
        {
            Ask.All => Read(problem.SolveAll(options, cancellation)),
            Ask.Nearest => Read(problem.Solve(request.Count, target, options, cancellation)),
            Ask.Count => new(default, [], problem.Count(request.Region(Disguise), options, cancellation)),
            _ => Read(problem.Solve(request.Region(Disguise), options, cancellation)),
        };
    }

    private SolveResult<Eigenpair> Nearest<T>(int count, Complex target, CancellationToken cancellation) where T : unmanaged, INumberBase<T> =>
        new MatrixPencil<T>(Disguise.Store<T>(Sum(matrices, 1, -Disguise.Shift / Disguise.Unit)), Disguise.Store<T>(Sum(matrices, 0, -1 / Disguise.Unit)))
            .Solve(count, target, Settings(new KrylovOptions { Method = Enum.Parse<KrylovMethod>(Recipe.Method) }), cancellation);

    /// <summary>The powers of the unit go into the matrices, as they would in a user's problem.</summary>
    private SplitProblem Formula()
    {
        ScalarFunction z = Disguise.Shift == 0 ? ScalarFunction.Z : ScalarFunction.Z - Disguise.Shift;
        double unit = Disguise.Unit;
        (ScalarFunction Function, double Power)[] terms = Recipe.Form switch
        {
            Form.Rational => [(1.0, 0), (z, 1), (1 / (z - unit * singularity), -1)],
            Form.Exponential => [(1.0, 0), (z, 1), (ScalarFunction.Exp(-z / unit), 0)],
            Form.SquareRoot => [(1.0, 0), (z, 1), (ScalarFunction.Sqrt(z - unit * singularity), 0.5)],
            _ => [(1.0, 0), (z, 1), (z * z, 2), (z * z * z, 3)],
        };
        return new([.. matrices.Zip(terms, (m, term) => (term.Function, Disguise.Store(Sum([m], Math.Pow(unit, -term.Power)))))]);
    }

    private Answer Read(SolveResult<Eigenpair> result) => new(result.Report,
        [.. result.Select(pair => new Found(Disguise.ToCore(pair.Value), 0, Residual(matrices, Functions(Disguise.ToCore(pair.Value)), pair.Vector.Span)))]);

    private Complex[] Functions(Complex w) => Recipe.Form switch
    {
        Form.Rational => [1, w, 1 / (w - singularity)],
        Form.Exponential => [1, w, Complex.Exp(-w)],
        Form.SquareRoot => [1, w, Complex.Sqrt(w - singularity)],
        _ => new[] { 1, w, w * w, w * w * w }[..(degree + 1)],
    };

    private Entry Next(bool real)
    {
        bool singular = Recipe.Family == Family.SingularCoefficients;
        int zeros = singular ? random.OneIn(3) ? random.Next(degree) : degree : Recipe.Form is Form.Pencil or Form.Polynomial || random.OneIn(2) ? degree : 1;
        Complex r = points.Next(real), s = points.Next(real);
        double p = singularity;
        switch (zeros == 2 ? Recipe.Form : Form.Polynomial)
        {
            case Form.Rational:
                return new([p - r - s, 1, (p - r) * (p - s)], [r, s]);
            case Form.Exponential:
                return new([Complex.Exp(-r), 0, -1], [.. Enumerable.Range(-Periods, 2 * Periods + 1).Select(k => r + new Complex(0, 2 * Math.PI * k))]);
            case Form.SquareRoot:
                // A root with a negative real part lies on the other sheet. None is put on the cut, where rounding would decide the sheet.
                Complex Root(Complex w) => Complex.Sqrt(w.Imaginary == 0 && w.Real <= p ? Math.Abs(w.Real - p) + 0.5 : w - p);
                (Complex u, Complex v) = (Root(r), Root(s) * (random.OneIn(2) ? 1 : -1));
                return new([u * v - p, 1, -u - v], [.. new[] { u, v }.Where(root => root.Real > 0).Select(root => root * root + p)]);
            default:
                Complex[] roots = new[] { r, s, points.Next(real) }[..zeros], coefficients = new Complex[degree + 1];
                coefficients[0] = 1;
                foreach (Complex root in roots)
                {
                    for (int k = degree; k >= 0; k--)
                        coefficients[k] = (k > 0 ? coefficients[k - 1] : 0) - root * coefficients[k];
                }
                return new(coefficients, roots);
        }
    }

    /// <summary>The radius of the pseudospectrum around a zero: that of the first circle on which no perturbation makes the chain singular.</summary>
    private double Slack(Entry[] chain, Complex zero)
    {
        // A black box shows no terms, so its rounding is relative to T nearby, even where all of T vanishes.
        double nearby = Recipe.Has(Twists.BlackBox) ? 1e-2 * core.Size(Functions(zero + 1)) : 0;
        bool IsClear(Complex w) => Functions(w) is var f
            && Core.Smallest([.. chain.Select(entry => entry.At(f))]) > Perturbation(Math.Max(core.Size(f), nearby), chain.Max(entry => entry.Size(f) + entry.Coefficients[1].Magnitude));
        double radius = 1e-9 * (1 + zero.Magnitude);
        while (radius < 1e6 && !Enumerable.Range(0, 3).All(k => IsClear(zero + Complex.FromPolarCoordinates(radius, 2.1 * k + 0.3))))
            radius *= 3;
        return radius;
    }
}
