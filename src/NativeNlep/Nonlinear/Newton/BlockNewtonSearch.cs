using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Runs the block Newton method on a few starts at a time, behind the pair found so far. One slow eigenvalue delays all,
/// so a block that fails gives up what has converged, and the next is narrower.
/// </summary>
internal sealed class BlockNewtonSearch(SearchContext context) : NewtonSearch(context)
{
    // Kressner's examples take a dozen steps for blocks of five or six. The work of a step grows with the cube of that.
    private const int MostSteps = 60, DefaultWidth = 6, MostHalvings = 8;

    // A step is idle unless it leaves less than this share of the least residual so far.
    private const double Progress = 0.8;

    private readonly BlockNewton newton = new(context);
    private readonly int widest = context.Options.BasisSize > 0
        ? context.Options.BasisSize
        : Math.Max(DefaultWidth, Math.Max(context.Start.Count, context.Options.Newton.Guesses.Count));
    private int halvings;

    protected override int Width => Math.Max(widest >> halvings, 1);

    protected override List<Eigenpair> Converge(List<Guess> starts, Func<Complex, bool> strays)
    {
        int locked = Deflated.Count;
        bool converged = Begin(starts) && Iterate(strays);
        if (starts.Count > 1)
            halvings = converged ? Math.Max(halvings - 1, 0) : Math.Min(halvings + 1, MostHalvings);
        else if (converged && halvings > 0)
            halvings--;
        if (!converged && !newton.KeepConverged())
            return [];
        Deflated.Assign(newton.X, newton.S);
        return [.. Enumerable.Range(locked, newton.Size - locked).Select(Deflated.Eigenpair)];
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
            double residual = newton.BackwardError();
            Context.Monitor.Residual = residual;
            if (test.IsMet(z, residual, error) && !MayEscape(z, error) && !newton.HasValueAtPole())
                return true;
            if (strays(z))
                return false;
            idle = residual < Progress * least ? 0 : idle + 1;
            least = idle == 0 ? residual : least;
            if (mustEnd || idle > MostIdleSteps || steps == MostSteps)
            {
                GiveUp(Context.Function.Pair(z, newton.Eigenvector(z)), error);
                return false;
            }
        }
        return false;
    }
}
