namespace NativeNlep.Properties;

/// <summary>Draws the factors of a core: exact coefficients, made from zeros that lie on a binary lattice.</summary>
internal sealed class Factors
{
    /// <summary>The pole of the rational form, and the branch point of the square root.</summary>
    public const double Singularity = -2.25;

    /// <summary>The zeros of an exponential are listed for this many periods on each side.</summary>
    public const int Periods = 4;

    private readonly Recipe recipe;
    private readonly Random random;
    private readonly int order, degree;
    private readonly double step, tightness;
    private readonly Complex[] centres;
    private int drawn;

    public Factors(Recipe recipe, int order, Random random)
    {
        this.recipe = recipe;
        this.order = order;
        this.random = random;
        degree = recipe.Form != Form.Polynomial ? 1 : order <= 64 && random.OneIn(3) ? 3 : 2;

        // On a coarse lattice, values coincide with each other, with the target and with the edge of the region.
        bool coarse = recipe.Family == Family.Multiple && random.OneIn(2);
        step = Math.ScaleB(1, -int.Log2(order) - (coarse ? 0 : 4));
        tightness = random.PowerOfTwo(-26, -10);
        centres = [.. Enumerable.Range(0, 2 + order / 4).Select(_ => Lattice(real: false, step))];
    }

    public Factor Next(bool real, int level)
    {
        Complex r = Point(real);
        double size = Math.ScaleB(1, recipe.Form <= Form.Polynomial ? level : Math.Min(level, 0));
        int zeros = IsDeficient() ? random.Next(degree) : degree;
        bool nonlinear = recipe.Form > Form.Polynomial && zeros > 0 && size == 1 && r != 0
            && (drawn == 1 || random.OneIn(recipe.Form == Form.Exponential ? 2 + order / 16 : 2));
        Factor? special = !nonlinear ? null : recipe.Form switch
        {
            Form.Rational => Rational(r, Lattice(real, step)),
            Form.SquareRoot => SquareRoot(1.25 + r / 2, random.Pick(1, -1) * (1.25 + Lattice(real, step) / 2)),
            _ => Exponential(real ? 2.125 + r : 0.0625 * step + r),
        };

        // A denominator of 3 or 5 makes a zero that no floating-point number hits.
        double denominator = recipe.Family is Family.Clustered or Family.Multiple ? 1 : random.Pick(1, 3, 5);
        Complex[] Roots(double spacing) => [r * size, Lattice(real, spacing) * size, Lattice(real, spacing) * size];
        return special ?? Polynomial(Roots(step)[..zeros], denominator, step * size)
            ?? Polynomial(Roots(0.25)[..zeros], 1, 0)!;
    }

    /// <summary>A line a − λ b − μ c. The two equations' slopes differ in parity, so none are parallel.</summary>
    public Factor NextLine(bool real, int level, int side, bool definite)
    {
        Complex a = Point(real) * Math.ScaleB(1, level);

        // The second equation always holds λ, and shares no line with the first. Otherwise Δ₂ − μΔ₀ would be singular.
        if (IsDeficient())
            return new(side > 0 ? random.Pick<Complex[]>([a, 1, 0], [a, 0, 1], [1, 0, 0]) : [a + 5, 1, 0]);
        int eighths = recipe.Family is Family.Clustered or Family.Multiple ? 8 : 2 * random.Next(2, 7);
        double slope = (eighths + (side > 0 ? 1 : 0)) / 8.0;
        return new([a, 1, slope * (definite ? side : random.Pick(1, -1))]);
    }

    private static Factor? Rational(Complex r, Complex s)
    {
        bool exact = true;
        Complex residue = ExactMatrix.AddProduct(0, Singularity - r, Singularity - s, ref exact);
        return exact ? new([Singularity - r - s, 1, residue], new(r, 0), new(s, 0)) : null;
    }

    /// <summary>(s − u)(s − v) with s = √(w − p). A root with a negative real part lies on the other sheet.</summary>
    private static Factor? SquareRoot(Complex u, Complex v)
    {
        bool exact = true;
        Complex constant = ExactMatrix.AddProduct(-Singularity, u, v, ref exact);
        Zero[] zeros = [.. new[] { u, v }.Where(root => root.Real > 0).Select(root =>
        {
            bool known = true;
            Complex w = ExactMatrix.AddProduct(Singularity, root, root, ref known);
            return new Zero(w, known ? 0 : 2 * Model.Epsilon * ((root * root).Magnitude - Singularity));
        })];
        return exact ? new([constant, 1, -u - v], zeros) : null;
    }

    /// <summary>a − eʷ.</summary>
    private static Factor Exponential(Complex a) => new([a, 0, -1], Logarithms(a, 0));

    /// <summary>The zeros of a − eʷ, where a has the given relative error.</summary>
    public static Zero[] Logarithms(Complex a, double error) => a == 0 ? [] :
    [
        .. Enumerable.Range(-Periods, 2 * Periods + 1)
            .Select(k => Complex.Log(a) + new Complex(0, 2 * Math.PI * k))
            .Select(w => new Zero(w, error + 2 * Model.Epsilon * (1 + w.Magnitude))),
    ];

    /// <summary>The product of the w − r, with the first root moved to the nearest multiple of spacing / d.</summary>
    private Factor? Polynomial(Complex[] roots, double d, double spacing)
    {
        var coefficients = new Complex[recipe.Form > Form.Polynomial ? 3 : degree + 1];
        coefficients[0] = 1;
        bool exact = true;
        var zeros = new List<Zero>();
        foreach (Complex root in roots)
        {
            Complex numerator = d == 1 || root == 0 ? d * root : d * root + spacing;
            for (int k = degree; k >= 0; k--)
            {
                Complex raised = k > 0 ? ExactMatrix.AddProduct(0, d, coefficients[k - 1], ref exact) : 0;
                coefficients[k] = ExactMatrix.AddProduct(raised, -numerator, coefficients[k], ref exact);
            }
            zeros.Add(new(numerator / d, d == 1 ? 0 : Model.Epsilon / 2 * numerator.Magnitude / d));
            d = 1;
        }
        return exact ? new(coefficients, [.. zeros]) : null;
    }

    /// <summary>The first factor has full degree, so that there is an eigenvalue.</summary>
    private bool IsDeficient() => drawn++ > 0 && recipe.Family == Family.SingularLeading && random.OneIn(3);

    private Complex Point(bool real)
    {
        Complex centre = random.Pick(centres);
        return recipe.Family switch
        {
            Family.Clustered => (real ? centre.Real : centre) + tightness * Lattice(real, 0.125),
            Family.NullSpace when drawn > 0 && random.OneIn(Math.Max(3, order / 150)) => 0,
            _ => Lattice(real, step),
        };
    }

    private Complex Lattice(bool real, double spacing)
    {
        Complex point = random.Point(2, real) / spacing;
        return new Complex(Math.Round(point.Real), Math.Round(point.Imaginary)) * spacing;
    }
}
