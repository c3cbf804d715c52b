using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>Sorts the terms of T into polynomial, rational, other and low-rank ones, has the others approximated as the method says, and builds the chains.</summary>
/// <param name="context">What the search works with.</param>
/// <param name="dense">Whether the pencil will be formed, so that any deficiency of rank is worth using.</param>
internal sealed class Linearizer(SearchContext context, bool dense)
{
    // A short tail pays up to this rank, or up to this part of the order if that is more.
    private const int LowRank = 100, LowRankPart = 20;

    // The points inside a cell at which a fit is checked, and those that it also gets where poles lie inside.
    private const int CheckedPoints = 40, FittedPoints = 100;

    // A fit is to be a tenth of the tolerance, but no better than a few roundings, and within what AAA and Newton's method bear.
    private const double OfTolerance = 0.1, Roundings = 8, BestFit = 1e-13, WorstFit = 1e-7;

    // By how much a fit may miss its aim on its samples, and between them.
    private const double MissOnSamples = 30, MissInside = 100;

    // The order of a pole is read at this share of the radius, and taken to be no higher than this.
    private const double BesidePole = 1e-5, HighestPoleOrder = 8;

    // Nodes on the edge would converge slowly in the middle.
    private const double Inwards = 0.83;

    // Above this degree the coefficients of a formula no longer determine its zeros and poles well.
    private const int HighestExactDegree = 12;
    private const int HighestDegree = 80, MostExactRatios = 40, NodesInCycle = 5;

    private readonly Dictionary<int, RowSpace?> rowSpaces = [];

    /// <summary>Whether matrices of low rank get short tails, which do not serve the transposed problem.</summary>
    public bool MakesTails { get; init; } = true;

    /// <summary>The linearization of a polynomial or rational T, scaled for a disk.</summary>
    public Linearization Exact(SplitFunction function, Complex centre, double radius) => Build(function, centre, radius, sheet: null)!;

    /// <summary>The linearization on a cell; null if no approximant of moderate degree is accurate there.</summary>
    public Linearization? On(Sheet sheet, Complex centre) => Build(sheet.Split, centre, sheet.Cell.Radius, sheet);

    private Linearization? Build(SplitFunction function, Complex centre, double radius, Sheet? sheet)
    {
        Parts[] parts = Array.ConvertAll(function.Functions, f => new Parts(f, sheet?.Cell));
        int[] terms = [.. Enumerable.Range(0, parts.Length).Where(i => function.Norms[i] > 0)];
        RowSpace? Rows(int term) => parts[term].IsLinear || !MakesTails ? null : rowSpaces.TryGetValue(term, out RowSpace? known) ? known
            : rowSpaces[term] = RowSpace.Of(function.Matrices[term], function.Support(term),
                dense ? function.Order - 1 : Math.Min(function.Order / 2, Math.Max(LowRank, function.Order / LowRankPart)), dense);
        List<int[]> groups = [[.. terms.Where(term => Rows(term) is null)], .. terms.Where(term => Rows(term) is not null).Select(term => new[] { term })];

        // Shifts that are nodes need the same nodes for all terms. Otherwise each chain has its own fit, of lower degree.
        bool shared = context.Method == NonlinearMethod.Nleigs && context.Options.NleigsVariant != NleigsVariant.Static;
        var fits = new Dictionary<int, (Approximant Approximant, int Index)>();
        foreach (int[] set in context.Method == NonlinearMethod.Pade ? terms.Select(term => new[] { term }) : shared ? [terms] : groups)
        {
            int[] others = [.. set.Where(term => parts[term].Other is not null)];
            if (others.Length == 0)
                continue;
            if (Approximate([.. others.Select(term => parts[term].Other!)], sheet!) is not { } approximant)
                return null;
            foreach ((int index, int term) in others.Index())
                fits[term] = (approximant, index);
        }

        Chain Link(int[] group, int number)
        {
            var basis = new RationalBasis();
            var forms = new Dictionary<Approximant, LinearForm[]>();
            LinearForm Form(int term) => parts[term].Exact(basis, centre, radius) + (!fits.TryGetValue(term, out var fit) ? LinearForm.Zero
                : (forms.GetValueOrDefault(fit.Approximant) ?? (forms[fit.Approximant] = fit.Approximant.Linearize(basis)))[fit.Index]);
            LinearForm[] functions = Array.ConvertAll(group, Form);
            return new(basis, group, functions, number == 0 ? null : Rows(group[0]), centre, radius);
        }
        Approximant[] all = [.. fits.Values.Select(fit => fit.Approximant).Distinct()];
        IEnumerable<Complex> poles = sheet is null ? Sheet.RationalPoles(function) : all.SelectMany(fit => fit.Poles).Where(sheet.Cell.Contains).Concat(sheet.Poles);
        return new(function, centre, radius, [.. groups.Select(Link)], [.. poles]) { Nodes = shared && all is [LejaBagbyApproximant leja] ? [.. leja.Nodes] : [] };
    }

    private Approximant? Approximate(ScalarFunction[] functions, Sheet sheet)
    {
        Cell cell = sheet.Cell;
        double[] largest = Array.ConvertAll(functions, f => cell.Edge.Max(z => f.Evaluate(z).Magnitude));
        if (!Array.TrueForAll(largest, double.IsFinite))
            return null;

        // No fit can be better than the rounding of the values, which grows with |z f′(z)|.
        Complex[] inside = cell.Scatter(CheckedPoints);
        double noise = functions.Index().Max(f => inside.Select(z => Noise(f.Item, z)).Order().ElementAt(^4) / largest[f.Index]);
        double tolerance = Math.Clamp(double.MaxNumber(OfTolerance * context.Options.Tolerance / sheet.Swing, Roundings * Scalar.Epsilon * noise), BestFit, WorstFit);
        Complex[] poles = [.. sheet.Poles.Where(cell.Contains).SelectMany(pole => Enumerable.Repeat(pole, functions.Max(f => PoleOrder(f, pole, cell.Radius))))];
        Approximant fit = context.Method switch
        {
            NonlinearMethod.Nleigs => LejaBagbyApproximant.Interpolate(functions, cell, tolerance, HighestDegree,
                [.. poles, .. LejaBagbyApproximant.FindSingularities(functions, cell).Where(point => !cell.Contains(point))],
                context.Options.NleigsVariant == NleigsVariant.Dynamic ? Cycle(cell) : null),
            NonlinearMethod.Pade => PadeApproximant.Fit(functions[0], cell, tolerance, HighestDegree),
            NonlinearMethod.Rkfit => RkfitApproximant.Fit(functions, cell, tolerance, HighestDegree, context.Monitor.Cancellation),
            _ => AaaApproximant.Fit(functions, poles.Length > 0 ? [.. cell.Edge, .. cell.Scatter(CheckedPoints + FittedPoints)[CheckedPoints..]] : cell.Edge, tolerance, HighestDegree),
        };

        // Near a pole the error grows with the square of the function.
        bool Holds(int f, Complex z) => functions[f].Evaluate(z) is var value
            && !((fit.Evaluate(z, f) - value).Magnitude > MissInside * tolerance * largest[f] * Math.Max(1, Math.Pow(value.Magnitude / largest[f], 2)));
        return fit.Error <= MissOnSamples * tolerance && Enumerable.Range(0, functions.Length).All(f => Array.TrueForAll(inside, z => Holds(f, z))) ? fit : null;
    }

    private static double Noise(ScalarFunction function, Complex z) => function.Size(z) + (z * function.Derivative(z)).Magnitude;

    private static int PoleOrder(ScalarFunction function, Complex pole, double radius) =>
        (int)Math.Clamp(Math.Round(Math.Log2((function.Evaluate(pole + BesidePole * radius) / function.Evaluate(pole + 2 * BesidePole * radius)).Magnitude)), 0, HighestPoleOrder);

    /// <summary>A few nodes spread over the inside: Leja points of the edge, drawn towards the middle.</summary>
    private static Complex[] Cycle(Cell cell)
    {
        var points = new LejaBagbyPoints(cell.Edge, [], []);
        Complex middle = cell.Edge.Aggregate(Complex.Zero, Complex.Add) / cell.Edge.Length;
        return [.. Enumerable.Range(0, NodesInCycle).Select(_ =>
        {
            Complex node = cell.Edge[points.NextNode];
            points.Advance(node);
            return middle + Inwards * (node - middle);
        })];
    }

    /// <summary>A function as a polynomial, some ratios of polynomials, and the rest.</summary>
    private sealed class Parts
    {
        private readonly List<RationalForm> ratios = [];
        private readonly ScalarFunction? polynomial;
        private readonly int degree;

        /// <summary>Without a cell, every rational summand is exact.</summary>
        public Parts(ScalarFunction function, Cell? cell)
        {
            List<ScalarFunction> summands = function.SummandsWithoutFalsePoles();

            // Each exact pole adds a block, whereas a few blocks approximate any number of distant ones.
            bool manyPoles = summands.Count(summand => summand.AsRational() is { IsPolynomial: false }) > MostExactRatios;
            bool IsApproximated(RationalForm form) => cell is not null && (form.Degree > HighestExactDegree
                || (manyPoles && !form.IsPolynomial && form.ZerosAndPoles().Poles.TrueForAll(pole => cell.Distance(pole) > cell.Radius)));
            foreach (ScalarFunction summand in summands)
            {
                RationalForm? form = summand.AsRational();
                if (form is null || IsApproximated(form))
                    Other = Other is null ? summand : Other + summand;
                else if (form.IsPolynomial)
                    (polynomial, degree) = (polynomial is null ? summand : polynomial + summand, Math.Max(degree, form.Degree));
                else
                    ratios.Add(form);
            }
        }

        public ScalarFunction? Other { get; }

        public bool IsLinear => Other is null && ratios.Count == 0 && degree <= 1;

        public LinearForm Exact(RationalBasis basis, Complex centre, double radius)
        {
            var series = new Complex[degree + 1];
            polynomial?.Taylor(centre, series);
            return ratios.Aggregate(basis.Polynomial([.. series.Select((coefficient, k) => coefficient * Math.Pow(radius, k))], centre, radius),
                (sum, ratio) => sum + basis.Rational(ratio, centre, radius));
        }
    }
}
