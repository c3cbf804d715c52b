using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Finds a start where factorizations are cheap and the linearized problem misleads, as it does once most eigenvalues of a small problem are
/// deflated. With the known zeros and poles divided out of det T, −(log det T)″ = Σ 1 / (z − λ)² is dominated by the nearest other
/// eigenvalue, so a few of Ostrowski's square-root steps lead near that.
/// </summary>
internal sealed class DeterminantSurvey(SearchContext context)
{
    private const int MostSteps = 14;

    // Differences mislead once their step is this share of the distance to a root, and the step then shrinks.
    private const double TooCoarse = 0.3, Shrinks = 10;

    // A step of this share of the longest one, and of the spacing, has come near enough for Newton's method.
    private const double Near = 1e-3;

    private readonly Complex[] poles = context.Function.Poles;
    private int[]? orders;

    /// <summary>A point near an eigenvalue that has not been found, or null.</summary>
    public Complex? Root(Complex z, List<Eigenpair> found, double length, Func<Complex, bool> strays)
    {
        ShiftedInverse inverse = context.Inverses.Shared(context.Function);
        orders ??= Array.ConvertAll(poles, pole => WindingNumber.PoleOrder(inverse.LogDeterminantAt, [], pole, Sheet.PoleRadius * Math.Max(length, pole.Magnitude)) ?? 0);
        Complex Log(Complex at)
        {
            if (!NewtonSearch.IsUsable(context.Function, at) || !inverse.Factor(at))
                return double.NaN;
            Complex log = inverse.LogDeterminant();
            foreach (Eigenpair pair in found)
                log -= Complex.Log(at - pair.Value);
            for (int i = 0; i < poles.Length; i++)
                log += orders[i] * Complex.Log(at - poles[i]);
            return log;
        }
        static Complex Unwind(Complex log) => new(log.Real, Math.IEEERemainder(log.Imaginary, 2 * Math.PI));

        double h = Shares.Rough * length, first = 0;
        for (int steps = 0; steps < MostSteps && !context.Monitor.IsCancelled; steps++)
        {
            Complex here = Log(z), next = Log(z + h), ahead = Unwind(next - here), behind = Unwind(here - Log(z - h)), root = Complex.Sqrt(behind - ahead);
            if (!Complex.IsFinite(root))
                return steps > 0 && NewtonSearch.IsUsable(context.Function, z) ? z : null;
            if (root.Magnitude > TooCoarse || (ahead + behind).Magnitude > 2)
            {
                h /= Shrinks;
                continue;
            }

            // The third derivative picks the sign. The first would be misled by an exponential factor.
            Complex third = Unwind(Log(z + 2 * h) - next) - 2 * ahead + behind;
            Complex step = (third / (root * root * root)).Real > 0 ? -h / root : h / root;
            if (!Complex.IsFinite(step) || strays(z += step))
                return null;
            first = Math.Max(first, step.Magnitude);
            h = Shares.Rough * step.Magnitude;
            if (step.Magnitude < Near * Math.Min(first, length))
                return z;
        }
        return h < Near * first ? z : null;
    }
}
