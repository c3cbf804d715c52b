using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Runs the block Newton method on a few starts at a time, behind the pair found so far. One slow eigenvalue delays all,
/// so a block that fails gives up what has converged, and the next is narrower.
/// </summary>
internal sealed class BlockNewtonSearch(SearchContext context) : NewtonSearch(context)
{
    private const int MostIdleSteps = 12, MostSteps = 60;

    private readonly BlockNewton newton = new(context);
    private readonly int widest = context.Options.BasisSize > 0 ? context.Options.BasisSize : Math.Max(6, Math.Max(context.Start.Count, context.Options.Newton.Guesses.Count));
    private int halvings;

    protected override int Width => Math.Max(widest >> halvings, 1);

    protected override List<Eigenpair> Converge(List<Guess> starts, Func<Complex, bool> strays)
    {
        int locked = Deflated.Count;
        bool converged = Begin(starts) && Iterate(strays);
        if (starts.Count > 1)
            halvings = converged ? Math.Max(halvings - 1, 0) : Math.Min(halvings + 1, 8);
        else if (converged && halvings > 0)
            halvings--;
        if (!converged && !newton.KeepConverged())
            return [];

        using var scratch = Scratch.Open();
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(Context.Function.Order, locked), s = scratch.Matrix<Complex>(locked, locked);
        Deflated.WritePair(x, s);
        for (int j = locked; j < newton.Size; j++)
            newton.S[j, j] = Tidy(newton.S[j, j], 1e-8 * Deflated.Length);
        Deflated.Assign(newton.X, newton.S);
        List<Eigenpair> pairs = [.. Enumerable.Range(locked, newton.Size - locked).Select(Deflated.Eigenpair)];
        int good = pairs.TakeWhile(pair => pair.Residual <= Math.Max((converged ? 1 : 1e-3) * Context.Options.Tolerance, 1e-13)
            && !StoppingTest.IsAtPole(Context.Function, pair.Value, Math.Max(pair.Value.Magnitude, 1e-3 * Deflated.Length))).Count();
        if (good == 0)
            Deflated.Assign(x, s);
        else if (good < pairs.Count)
            Deflated.Assign(newton.X[.., ..(locked + good)], newton.S[..(locked + good), ..(locked + good)]);
        return pairs[..good];
    }

    private bool Begin(List<Guess> starts)
    {
        using var scratch = Scratch.Open();
        int n = Context.Function.Order, locked = Deflated.Count, k = locked + starts.Count;
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(n, k), s = scratch.Matrix<Complex>(k, k);
        s.Clear();
        Deflated.WritePair(x[.., ..locked], s[..locked, ..locked]);
        for (int j = locked; j < k; j++)
        {
            (s[j, j], Complex[]? vector) = starts[j - locked];
            vector?.AsSpan(..n).CopyTo(x.Column(j));
            if (vector is not null)
                Vectors.Add<Complex>(Deflated.Spread, vector.AsSpan(n..), s.Column(j));
        }
        return newton.Begin(x, s, locked, Deflated.Length, hasVectors: starts.TrueForAll(start => start.Vector is not null));
    }

    private bool Iterate(Func<Complex, bool> strays)
    {
        var test = new StoppingTest(Context, Deflated.Length);
        double least = double.MaxValue;
        for (int steps = 1, idle = 0; newton.Step(); steps++)
        {
            bool mustEnd = EndStep(steps);
            (Complex z, double error) = newton.LeastCertain();
            double residual = newton.BackwardError(), size = Math.Max(z.Magnitude, Deflated.Length);
            Context.Monitor.Residual = residual;
            if (test.IsMet(z, residual, error) && (z.Magnitude < 1e4 * Deflated.Length || error < 1e-6 * size))
                return true;
            if (strays(z))
                return false;
            (idle, least) = residual < 0.8 * least ? (0, residual) : (idle + 1, least);
            if (mustEnd || idle > MostIdleSteps || steps == MostSteps)
            {
                GiveUp(Context.Function.Pair(z, newton.Eigenvector(z)), error);
                return false;
            }
        }
        return false;
    }
}
