using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// A local method on a T with branch cuts. An iteration can converge to a cut from the side that does not belong to it, with residuals
/// as small as one likes, though T is regular there. Such a value stays deflated, but is neither returned nor counted.
/// </summary>
internal sealed class PrincipalBranch(SplitFunction function, ILocalMethod method) : ILocalMethod
{
    // A jump below this share of a function's size may be the error of evaluating it.
    private const double LeastJump = 1e-10;

    private readonly List<Eigenpair> all = [];
    private int fictitious;

    public Eigenpair? LastIterate => method.LastIterate;

    public static ILocalMethod Guard(SearchContext context, ILocalMethod method) =>
        context.Function.Split is { HasCuts: true } split ? new PrincipalBranch(split, method) : method;

    /// <summary>The point of a cut if z lies within the noise of one on its other side; else z.</summary>
    public static Complex OntoCut(SplitFunction function, Complex z, double noise)
    {
        Complex snapped = Sheet.OntoAxes(z, noise);
        foreach (ScalarFunction f in function.Functions)
        {
            if (snapped != z && f.HasCuts() && Jumps(f, snapped, z))
                return snapped;
        }
        return z;

        // A steep function changes as much again over the same step beyond z.
        static bool Jumps(ScalarFunction f, Complex on, Complex beside) => (f.Evaluate(beside) - f.Evaluate(on)).Magnitude
            > Thresholds.Slack * (f.Evaluate(2 * beside - on) - f.Evaluate(beside)).Magnitude
                + LeastJump * f.Size(beside);
    }

    public StopReason Find(Complex target, int count, List<Eigenpair> found, (Region Region, int Missing)? shortage = null)
    {
        while (true)
        {
            int before = fictitious;
            StopReason status = Sifted(() => method.Find(target, count + fictitious, all, shortage), found);
            if (status != StopReason.Converged || fictitious == before)
                return status;
        }
    }

    public StopReason? LookBeyond(Complex target, Region? region, List<Eigenpair> found) => Sifted(() => method.LookBeyond(target, region, all), found);

    /// <summary>Passes on the true values of a search, also of one that is interrupted.</summary>
    private TStatus Sifted<TStatus>(Func<TStatus> search, List<Eigenpair> found)
    {
        try
        {
            return search();
        }
        finally
        {
            found.Clear();
            found.AddRange(all.Where(pair => OntoCut(function, pair.Value, Error(pair)) == pair.Value));
            fictitious = all.Count - found.Count;
        }
    }

    /// <summary>A generous multiple of Newton's next step.</summary>
    private double Error(Eigenpair pair)
    {
        using var scratch = Scratch.Open();
        Span<Complex> slope = scratch.Vector<Complex>(function.Order);
        function.Apply<Complex>(pair.Value, 1, pair.Vector.Span, slope);
        double step = (pair.Residual + Scalar.Epsilon) * function.Norm(pair.Value) / Vectors.Norm<Complex>(slope);
        return double.MinNumber(Thresholds.Slack * Thresholds.Slack * step, Shares.Tie * pair.Value.Magnitude);
    }
}
