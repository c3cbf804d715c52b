using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>How a search for one more eigenpair ended.</summary>
internal enum SearchOutcome
{
    Found,
    OutOfIterations,
    Cancelled,

    /// <summary>The search spaces are whole and hold no further eigenpair, or a prediction has led to a known one.</summary>
    Exhausted,

    /// <summary>The best Ritz value of a real problem is complex.</summary>
    NeedsComplex,
}

/// <summary>
/// The two-parameter Jacobi-Davidson iteration: Algorithm 3.1 of Hochstenbach and Plestenjak,
/// "A Jacobi-Davidson type method for a right definite two-parameter eigenvalue problem".
/// </summary>
internal sealed class JacobiDavidsonIteration<T> where T : unmanaged, INumberBase<T>
{
    // A Ritz pair with this error stands for a true eigenvalue.
    private const double Close = 1e-4;

    // The default steps of GMRES, as the options describe them.
    private const int PreconditionedSteps = 10, ExteriorSteps = 5, InteriorSteps = 60;

    /// <summary>From this error on, the refiner is sure to converge to the same eigenvalue, and is the faster way there.</summary>
    public const double PolishFrom = 1e-6;

    // The iterations after which a predicted target, and with it the preconditioner, moves to the Ritz value.
    private const int StepsPerTarget = 3;

    private readonly JacobiDavidsonOptions options;
    private readonly ConvergedPairs converged;
    private readonly ConvergenceMonitor monitor;
    private readonly JacobiDavidsonSpace<T>[] spaces;
    private readonly RitzPairs<T> ritz;
    private readonly RitzApproximation<T> pair;
    private readonly CorrectionEquation<T> correction;

    // The Ritz pairs that may still be chosen, best first, from position `next` on.
    private readonly NativeMatrix<(double Rank, int Index)> ranking;
    private readonly int count;
    private int next;
    private bool extracted, factored;
    private TwoParameterTarget target;

    public JacobiDavidsonIteration(in EquationPair problem, int count, JacobiDavidsonOptions options, ConvergedPairs converged, Workspace workspace,
        ConvergenceMonitor monitor)
    {
        (this.count, this.options, this.converged, this.monitor) = (count, options, converged, monitor);
        int most = options.HoldsWhole(problem) ? int.MaxValue : options.BasisSize;
        spaces = [new(problem.First, most, ~options.Seed, workspace, monitor), new(problem.Second, most, options.Seed + 1L, workspace, monitor)];
        (ritz, pair, ranking) = (new(workspace), new(problem, workspace), workspace.Matrix<(double, int)>());
        correction = new(problem, pair, workspace, monitor);
    }

    /// <summary>The last new Ritz value of the last search that was close to an eigenvalue, but was not accepted.</summary>
    public (Complex Lambda, Complex Mu)? Unsettled { get; private set; }

    private bool IsWhole => spaces[0].IsWhole && spaces[1].IsWhole;

    /// <summary>Empties the search spaces, and sets the target.</summary>
    public void Reset(in TwoParameterTarget target)
    {
        (this.target, extracted, factored) = (target, false, false);
        spaces[0].Clear();
        spaces[1].Clear();
    }

    /// <summary>Adds a start vector to one search space.</summary>
    public void Add(int equation, ReadOnlySpan<Complex> vector, bool precondition = false)
    {
        using var scratch = Scratch.Open();
        Span<T> direction = scratch.Vector<T>(vector.Length);
        Vectors.Convert(vector, direction);
        if (precondition && Factor())
            correction.Precondition(equation, direction);
        spaces[equation].Expand(direction);
    }

    /// <summary>Hands the search over to complex arithmetic.</summary>
    public void CopyTo(JacobiDavidsonIteration<Complex> other)
    {
        using var scratch = Scratch.Open();
        other.Reset(target);
        for (int i = 0; i < 2; i++)
        {
            Span<Complex> vector = scratch.Vector<Complex>(spaces[i].Basis.Rows);
            for (int j = 0; j < spaces[i].Dimension; j++)
            {
                Vectors.Convert<T, Complex>(spaces[i].Basis.Column(j), vector);
                other.Add(i, vector);
            }
        }
    }

    /// <summary>Iterates until one more eigenpair has converged, and counts on from <paramref name="iterations"/>.</summary>
    /// <param name="iterations">The iterations spent on this pair.</param>
    /// <param name="limit">The most that it may take.</param>
    /// <param name="predicted">Whether the target is only a prediction. It then gives way to the Ritz values, and is dropped if it leads to a known pair.</param>
    public SearchOutcome FindNext(ref int iterations, int limit, bool predicted)
    {
        Unsettled = null;
        for (int refusals = 0; ;)
        {
            if (!extracted)
                Extract();
            bool admitted = Select();
            if (!admitted && IsWhole)
                return SearchOutcome.Exhausted;
            refusals = next > 0 ? refusals + 1 : 0;
            if (predicted && refusals > 1)
                return SearchOutcome.Exhausted;
            int chosen = admitted ? ranking.Span[next].Index : ranking.Rows > 0 ? ranking.Span[0].Index : -1;
            if (admitted && !Scalar.IsComplex<T>() && !(Vectors.IsReal(ritz.Coordinates(0, chosen)) && Vectors.IsReal(ritz.Coordinates(1, chosen))))
                return SearchOutcome.NeedsComplex;
            if (chosen >= 0)
                Form(chosen);

            Arrival? arrival = admitted ? OfferIfConverged() : null;
            if (arrival == Arrival.Known || (arrival == Arrival.Inaccurate && IsWhole))
            {
                next++;
                continue;
            }
            monitor.EndIteration(++iterations, converged.Found.Count, count);
            if (monitor.IsCancelled)
                return SearchOutcome.Cancelled;
            if (arrival == Arrival.New)
            {
                next++;
                return SearchOutcome.Found;
            }
            if (iterations >= limit)
                return SearchOutcome.OutOfIterations;
            if (predicted && admitted && iterations % StepsPerTarget == 0)
                (target, factored) = (target.MovedTo(Scalar.ToComplex(pair.Lambda), Scalar.ToComplex(pair.Mu)), false);
            Expand(chosen);
        }
    }

    /// <summary>Solves the projected problem, and ranks its eigenvalues.</summary>
    private void Extract()
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> first = scratch.Matrix<T>(spaces[0].Dimension, 3 * spaces[0].Dimension), second = scratch.Matrix<T>(spaces[1].Dimension, 3 * spaces[1].Dimension);

        // A target in μ alone borrows its λ from the last Ritz value.
        (T, T)? harmonic = options.Extraction == JacobiDavidsonExtraction.Harmonic && first.Rows > 1
            ? (target.HasLambda ? Scalar.From<T>(target.Lambda) : pair.Lambda, Scalar.From<T>(target.Mu))
            : null;
        spaces[0].Project(harmonic, first);
        spaces[1].Project(harmonic, second);
        ritz.Solve(first, second);

        Span<(double, int)> ranks = ranking.Resize(ritz.Count);
        int finite = 0;
        for (int i = 0; i < ritz.Count; i++)
        {
            if (!converged.Scale.MayBeInfinite(ritz[i].Mu))
                ranks[finite++] = (target.Rank(ritz[i].Lambda, ritz[i].Mu), i);
        }
        ranking.Resize(finite, keep: true).Sort();
        (next, extracted) = (0, true);
    }

    /// <summary>Moves on to the best Ritz pair that the selection admits, and returns whether there is one.</summary>
    private bool Select()
    {
        while (next < ranking.Rows && !Admits(ranking.Span[next].Index))
            next++;
        return next < ranking.Rows;
    }

    private bool Admits(int index)
    {
        if (converged.Found.Count == 0)
            return true;
        using var scratch = Scratch.Open();
        Span<Complex> u = scratch.Vector<Complex>(spaces[0].Basis.Rows), v = scratch.Vector<Complex>(spaces[1].Basis.Rows);
        Dense.Apply<T, Complex>(Op.None, 1, spaces[0].Basis, ritz.Coordinates(0, index), 0, u);
        Dense.Apply<T, Complex>(Op.None, 1, spaces[1].Basis, ritz.Coordinates(1, index), 0, v);
        return converged.Selection.Admits(ritz[index].Lambda, ritz[index].Mu, u, v);
    }

    private void Form(int index)
    {
        for (int i = 0; i < 2; i++)
            pair.SetVector(i, spaces[i], ritz.Coordinates(i, index));
        pair.SetValue(Scalar.From<T>(ritz[index].Lambda), Scalar.From<T>(ritz[index].Mu));
        if (options.Extraction == JacobiDavidsonExtraction.Harmonic)
            pair.FitValue();
    }

    /// <summary>Offers the pair as converged, if it is.</summary>
    private Arrival? OfferIfConverged()
    {
        double error = pair.Error();
        monitor.Residual = error;
        bool done = options.AbsoluteResidual > 0
            ? Vectors.Norm<T>(pair.Residual) <= options.AbsoluteResidual
            : error <= Math.Max(options.Tolerance, options.Polish ? PolishFrom : 0);
        Arrival? arrival = done || IsWhole ? converged.Offer(pair) : null;
        if (arrival == Arrival.Inaccurate || (arrival is null && error <= Close))
            Unsettled = (Scalar.ToComplex(pair.Lambda), Scalar.ToComplex(pair.Mu));
        return arrival;
    }

    /// <summary>Restarts a space that is full, and adds the correction of the chosen pair, or a random vector if there is none.</summary>
    private void Expand(int chosen)
    {
        using var scratch = Scratch.Open();
        Span<T> directions = scratch.Vector<T>(pair.Residual.Length);
        directions.Clear();
        if (chosen >= 0)
        {
            bool oblique = options.Correction == JacobiDavidsonCorrection.Oblique || (options.Correction == JacobiDavidsonCorrection.Auto && !target.IsExterior);
            int steps = Factor() ? PreconditionedSteps : target.IsExterior ? ExteriorSteps : InteriorSteps;
            correction.Solve(oblique, options.InnerSteps > 0 ? options.InnerSteps : steps, directions);
        }

        if (NeedsRestart(spaces[0]) || NeedsRestart(spaces[1]))
            Restart(chosen);
        for (int i = 0; i < 2; i++)
            spaces[i].Expand(directions[pair.Rows(i)]);
        extracted = false;
    }

    private static bool NeedsRestart(JacobiDavidsonSpace<T> space) => space.Dimension == space.Capacity && !space.IsWhole;

    /// <summary>Keeps the span of the chosen Ritz vectors and of the best admitted ones after them.</summary>
    private void Restart(int chosen)
    {
        using var scratch = Scratch.Open();
        Span<int> kept = scratch.Vector<int>(options.RestartSize);
        int width = 0;
        if (chosen >= 0)
            kept[width++] = chosen;
        for (int k = next + 1; k < ranking.Rows && width < kept.Length; k++)
        {
            if (Admits(ranking.Span[k].Index))
                kept[width++] = ranking.Span[k].Index;
        }

        var random = new SeededRandom(options.Seed);
        for (int i = 0; i < 2; i++)
        {
            if (!NeedsRestart(spaces[i]))
                continue;
            MatrixSpan<T> q = scratch.Matrix<T>(spaces[i].Dimension, width);
            for (int j = 0; j < width; j++)
                Vectors.Convert<Complex, T>(ritz.Coordinates(i, kept[j]), q.Column(j));
            GramSchmidt.Extend(q, 0, scratch.Matrix<T>(width, width), ref random);
            spaces[i].Restart(q);
        }
    }

    /// <summary>Factors at the target when that is first needed. Returns whether there is a preconditioner.</summary>
    private bool Factor()
    {
        if (!options.Precondition || target.IsExterior)
            return false;
        if (!factored)
            correction.FactorAt(Scalar.From<T>(target.Lambda), Scalar.From<T>(target.Mu));
        return factored = true;
    }
}
