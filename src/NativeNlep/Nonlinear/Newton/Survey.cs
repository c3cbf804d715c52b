using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>A start for Newton's method. The vector belongs to the deflated function, and is null if none is known.</summary>
internal sealed record Guess(Complex Value, Complex[]? Vector);

/// <summary>
/// Finds starts, since Newton's method from a rough one seldom reaches the nearest eigenvalue. They are eigenvectors of the problem
/// linearized at a point, each with its Rayleigh functional.
/// </summary>
internal sealed class Survey(SearchContext context)
{
    /// <summary>Below so many multiplications for a factorization, a search can afford to be thorough.</summary>
    public const double CheapCost = 1e6;

    // The steps of Arnoldi's method beyond two for each start, for a cheap problem and for another.
    private const int ThoroughSteps = 14, SparingSteps = 6;

    // A root that is nearer to a deflated value than this share of its move from the estimate has led back to that.
    private const double LeadsBack = 0.05;

    // Half the digits are enough for a start.
    private const double InnerTolerance = 1e-8;

    private readonly ShiftedInverse inverse = context.NewInnerInverse();
    private readonly LinearizedProblem linear = new(context);
    private readonly Complex[] poles = context.Function.Poles;

    /// <summary>So many starts, and as many again beside a pole.</summary>
    public List<Guess> At(DeflatedFunction function, Complex point, int most)
    {
        using var scratch = Scratch.Open();
        Span<Complex> work = scratch.Vector<Complex>(function.Order), start = scratch.Vector<Complex>(function.Order);
        if (Factor(function, point) is not { } solver)
            return [];

        // One step smooths the start, and puts it where the constraints of the deflation hold.
        FillRandom(start);
        function.Apply<Complex>(point, 1, start, work);
        if (!(Vectors.Normalize(work) is > 0 and < double.PositiveInfinity))
            return [];
        solver.TrySolve<Complex>(work);
        if (!(Vectors.Normalize(work) is > 0 and < double.PositiveInfinity))
            return [];
        int more = function.FactorizationCost < CheapCost ? ThoroughSteps : SparingSteps;
        linear.Solve(function, solver, point, work, 2 * most + more);

        var guesses = new List<Guess>();
        foreach ((int j, Complex estimate, Complex from) in Enumerable.Range(0, Math.Min(linear.Count, most)).Select(j => (j, linear.Value(j), point)).Concat(WithoutPole(point).Take(most)))
        {
            var x = new Complex[function.Order];
            linear.WriteVector(j, x);
            guesses.Add(new(Functional(function, x, point, estimate, from) is { } root && (root - point).Magnitude <= 3 * (estimate - point).Magnitude ? root : estimate, x));
        }
        return guesses;
    }

    /// <summary>A vector for a value that comes without one, by inverse iteration. Null where T is not finite.</summary>
    public Complex[]? VectorAt(DeflatedFunction function, Complex z) =>
        At(function, function.Beside(z + Shares.Nudge * function.Length), 1).FirstOrDefault()?.Vector;

    /// <summary>The pair of T at z that one solve gives. Its backward error shows whether z is an eigenvalue.</summary>
    public Eigenpair NullVector(Complex z)
    {
        var x = new Complex[context.Function.Order];
        FillRandom(x);
        inverse.Factor(z);
        inverse.TrySolve<Complex>(x.AsSpan());
        return context.Function.Pair(z, x);
    }

    /// <summary>
    /// That of T itself costs one product with each matrix, and serves a large problem unless it leads back to a deflated value.
    /// The left vector is x̄ where T is symmetric, and otherwise T′ x.
    /// </summary>
    private Complex? Functional(DeflatedFunction function, Complex[] vector, Complex point, Complex estimate, Complex from)
    {
        using var scratch = Scratch.Open();
        Span<Complex> y = scratch.Vector<Complex>(function.Order), x = scratch.Vector<Complex>(context.Function.Order);
        function.Apply<Complex>(point, 1, vector.AsSpan(), y);
        Vectors.Normalize(y);
        if (function.FactorizationCost >= CheapCost && NewtonSearch.IsUsable(context.Function, estimate))
        {
            function.Recover(estimate, vector, x);
            Complex? root = context.Function.IsSymmetric ? RayleighFunctional.OfSymmetric(context.Function, x, from) : RayleighFunctional.Find<Complex>(context.Function, y[..x.Length], x, from);
            bool IsNew(Complex z, int j) => !((function.Value(j) - z).Magnitude < LeadsBack * (estimate - z).Magnitude);
            if (root is { } value && Enumerable.Range(0, function.Count).All(j => IsNew(value, j)))
                return root;
        }
        return RayleighFunctional.Find<Complex>(function, y, vector, from);
    }

    /// <summary>
    /// Newton's step leads away from a pole p, and so hides the eigenvalues beside it. For (z − p)ᵐ T(z) the Ritz vectors are the same,
    /// and each 1 / (σ − z) is larger by m / (σ − p).
    /// </summary>
    private IEnumerable<(int Index, Complex Estimate, Complex From)> WithoutPole(Complex point)
    {
        Complex offset = poles.Length > 0 ? point - poles.MinBy(pole => (pole - point).Magnitude) : 0;
        return from j in Enumerable.Range(0, offset == 0 ? 0 : linear.Count)
               let theta = 1 / (point - linear.Value(j))
               let order = Math.Round(-(theta * offset).Real)
               let estimate = point - 1 / (theta + order / offset)
               where order is >= 1 and <= 4 && NewtonSearch.IsUsable(context.Function, estimate)
               orderby (estimate - point).Magnitude
               select (j, estimate, estimate);
    }

    private ShiftedInverse? Factor(DeflatedFunction function, Complex point)
    {
        if (context.Monitor.IsCancelled || !NewtonSearch.IsUsable(context.Function, point))
            return null;
        if (inverse is IterativeInverse inexact && context.Options.Inner.Tolerance == 0)
            inexact.Tolerance = InnerTolerance;
        if (inverse.Shift != point)
            inverse.Factor(point);
        return function.Around(inverse);
    }

    // A real start keeps the solves of a real problem real.
    private void FillRandom(Span<Complex> x)
    {
        foreach (ref Complex entry in x)
            entry = context.Random.Next();
    }
}
