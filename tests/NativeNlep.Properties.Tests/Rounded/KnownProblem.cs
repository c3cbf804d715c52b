namespace NativeNlep.Properties.Rounded;

/// <summary>An eigenvalue in the units of the core. In a two-parameter problem it is μ, and λ is its partner.</summary>
/// <param name="Value">The eigenvalue.</param>
/// <param name="Partner">λ, or 0.</param>
/// <param name="Slack">How far perturbations of the size of the tolerance can move it.</param>
internal sealed record Known(Complex Value, Complex Partner, double Slack);

/// <summary>A value that a solver gave, in the units of the core, and its backward error computed afresh.</summary>
internal sealed record Found(Complex Value, Complex Partner, double Residual);

/// <summary>What came back: a list with its report, or only a count.</summary>
internal sealed record Answer(SolveReport Report, Found[] Values, long? Count = null);

/// <summary>A generated problem whose eigenvalues are known in closed form.</summary>
internal abstract class KnownProblem(Recipe recipe)
{
    // The perturbations that explain an error: rounding, relative to the whole problem, and the tolerance, relative to the eigenvalue's own entries.
    private const double Rounding = 1e-13, Tolerance = 1e-9;

    public Recipe Recipe => recipe;

    public Disguise Disguise { get; } = new(recipe);

    public abstract Known[] Spectrum { get; }

    /// <summary>A place from which the spectrum is not listed to the end: an infinite one is listed this far from the origin.</summary>
    public virtual double Horizon => double.PositiveInfinity;

    public static KnownProblem Of(Recipe recipe) => recipe.Form == Form.TwoParameter ? new KnownTwoParameter(recipe) : new KnownNonlinear(recipe);

    public abstract Answer Solve(Request request, CancellationToken cancellation);

    protected double Perturbation(double whole, double own) => Disguise.Magnification * (Rounding * whole + Tolerance * own);

    /// <summary>An eigenvalue inside the pseudospectrum of a more sensitive one can be moved as far.</summary>
    protected static Known[] Joined(Known[] all)
    {
        Known[] sensitive = Array.FindAll(all, known => known.Slack > 1e-6);
        return Array.ConvertAll(all, known => known with
        {
            Slack = sensitive.Where(other => Square(other.Value - known.Value) + Square(other.Partner - known.Partner) < other.Slack * other.Slack).Append(known).Max(other => other.Slack),
        });
    }

    protected TOptions Settings<TOptions>(TOptions options) where TOptions : SolverOptions => (TOptions)(options with
    {
        AllowPartial = true,
        Threads = recipe.Has(Twists.TwoThreads) ? 2 : 1,
        Confirm = recipe.Has(Twists.Uncounted) ? Confirmation.Never : Confirmation.Auto,
    });

    /// <summary>‖Σ cᵢMᵢx‖ / (Σ |cᵢ| ‖Mᵢ‖ ‖x‖), with Frobenius norms.</summary>
    protected static double Residual(Complex[][,] matrices, Complex[] coefficients, ReadOnlySpan<Complex> x)
    {
        var sum = new Complex[x.Length];
        double size = 0, length = 0;
        foreach ((Complex[,] m, Complex c) in matrices.Zip(coefficients))
        {
            double squares = 0;
            for (int i = 0; i < x.Length; i++)
            {
                for (int j = 0; j < x.Length; j++)
                    (sum[i], squares) = (sum[i] + c * m[i, j] * x[j], squares + Square(m[i, j]));
            }
            size += c.Magnitude * Math.Sqrt(squares);
        }
        foreach (Complex entry in x)
            length += Square(entry);
        return size == 0 ? 0 : Math.Sqrt(sum.Sum(entry => Square(entry / size)) / length);
    }

    protected static Complex[,] Sum(Complex[][,] matrices, params Complex[] coefficients)
    {
        int n = matrices[0].GetLength(0);
        var sum = new Complex[n, n];
        foreach ((Complex[,] matrix, Complex coefficient) in matrices.Zip(coefficients))
        {
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                {
                    if (matrix[i, j] is not { Real: 0, Imaginary: 0 } and var entry)
                        sum[i, j] += coefficient * entry;
                }
            }
        }
        return sum;
    }

    private static double Square(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;
}
