using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Counts the zeros of f(μ) = det(Δ₂ − μΔ₀) inside a closed curve, as the number of turns that f makes along it.
/// With Âᵢ = Aᵢ − σBᵢ − μCᵢ, and θᵢ the eigenvalues of Âᵢ⁻¹Bᵢ, f = (det Â₁)^n₂ (det Â₂)^n₁ Π (θ₁ − θ₂): two small eigenvalue problems.
/// An arc is halved until the slope of log f at its ends predicts the change along it, so that no turn can hide inside.
/// </summary>
internal sealed class ArgumentPrinciple
{
    private const int FirstArcs = 8;
    private const double ShortestArc = 1e-11;

    private readonly EquationPair problem;
    private readonly Func<double, Complex> upperHalf;
    private readonly Complex centre, sigma;
    private readonly Complex[] knownZeros;
    private readonly CancellationToken cancellation;
    private long evaluationsLeft;

    private ArgumentPrinciple(in EquationPair problem, Complex centre, Func<double, Complex> upperHalf, Complex[] knownZeros, long mostEvaluations, CancellationToken cancellation)
    {
        (this.problem, this.centre, this.upperHalf, this.knownZeros, evaluationsLeft, this.cancellation) = (problem, centre, upperHalf, knownZeros, mostEvaluations, cancellation);

        // Any σ that is no λ would do. This one is off the axes, and of the size by which λ moves along the curve.
        double reach = centre.Magnitude + upperHalf(0).Magnitude, size = double.MaxValue;
        for (int i = 0; i < 2; i++)
        {
            double moved = (reach * problem[i].NormC + 1e-6 * problem[i].NormA) / problem[i].NormB;
            size = moved > 0 ? Math.Min(size, moved) : size;
        }
        sigma = new Complex(0.381, 0.727) * (size < double.MaxValue ? size : 1);
    }

    /// <summary>The number of zeros inside, other than the known ones. Null if one lies on the curve, or the evaluations run out.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="centre">The centre of a curve that is its own mirror image in the horizontal through that point.</param>
    /// <param name="upperHalf">Its upper half, relative to the centre and counterclockwise over [0, 1].</param>
    /// <param name="knownZeros">Zeros inside or outside to divide out, which makes f smoother.</param>
    /// <param name="mostEvaluations">The most values of f to compute.</param>
    /// <param name="cancellation">Ends the count.</param>
    public static long? Count(in EquationPair problem, Complex centre, Func<double, Complex> upperHalf, Complex[] knownZeros, long mostEvaluations, CancellationToken cancellation) =>
        new ArgumentPrinciple(problem, centre, upperHalf, knownZeros, mostEvaluations, cancellation).Count();

    private long? Count()
    {
        // A real problem repeats itself in the lower half, if the known zeros do.
        bool mirrored = !problem.IsComplex && centre.Imaginary == 0 && Array.TrueForAll(knownZeros, HasMirrorImage);
        int arcs = mirrored ? FirstArcs : 2 * FirstArcs;
        var nodes = new Node[arcs + 1];
        double[] turns = new double[arcs];
        Cores.For(arcs + 1, (this, nodes), static (state, i) => state.nodes[i] = state.Item1.Evaluate((double)i / FirstArcs, 1.0 / FirstArcs));
        Cores.For(arcs, (this, nodes, turns), static (state, i) => state.turns[i] = state.Item1.Turn(state.nodes[i], state.nodes[i + 1]));
        double total = turns.Sum() / (mirrored ? Math.PI : 2 * Math.PI);
        return Math.Abs(total - Math.Round(total)) < 0.1 ? (long)Math.Round(total) : null;
    }

    private bool HasMirrorImage(Complex zero)
    {
        int Near(Complex point) => knownZeros.Count(other => Scalar.Abs1(other - point) <= 1e-9 * upperHalf(0).Magnitude);
        return Near(zero) == Near(Complex.Conjugate(zero));
    }

    /// <summary>The change in the argument of f along an arc, or NaN.</summary>
    private double Turn(Node start, Node end)
    {
        double length = end.At - start.At;
        if (length < ShortestArc || Volatile.Read(ref evaluationsLeft) < 0 || cancellation.IsCancellationRequested || !Complex.IsFinite(start.Slope + end.Slope))
            return double.NaN;
        start = start.Step > length / 30 ? Evaluate(start.At, length) : start;
        end = end.Step > length / 30 ? Evaluate(end.At, length) : end;

        Complex chord = end.Mu - start.Mu, predicted = (start.Slope + end.Slope) / 2 * chord, error = Principal(end.Log - start.Log - predicted);
        if (((end.Slope - start.Slope) * chord).Magnitude <= 1.5 && error.Magnitude <= 0.3)
            return predicted.Imaginary + error.Imaginary;
        Node middle = Evaluate(start.At + length / 2, length / 2);
        double first = Turn(start, middle);
        return double.IsNaN(first) ? first : first + Turn(middle, end);
    }

    /// <summary>log f and, by a difference that is short beside the arc, its derivative.</summary>
    private Node Evaluate(double at, double arc)
    {
        Interlocked.Add(ref evaluationsLeft, -2);
        double step = 1e-4 * arc;
        Complex mu = Point(at), next = Point(at + step), log = Log(mu);
        return new(at, step, mu, log, Principal(Log(next) - log) / (next - mu));
    }

    private Complex Point(double at) => centre + (at > 2 ? upperHalf(at - 2) : at > 1 ? Complex.Conjugate(upperHalf(2 - at)) : upperHalf(at));

    private Complex Log(Complex mu)
    {
        using var scratch = Scratch.Open();
        Span<Complex> first = scratch.Vector<Complex>(problem.First.Order), second = scratch.Vector<Complex>(problem.Second.Order);
        Complex log = second.Length * Reduce(problem.First, mu, first) + first.Length * Reduce(problem.Second, mu, second);
        if (cancellation.IsCancellationRequested)
            return double.NaN;
        var product = new PivotProduct<Complex>();
        foreach (Complex theta1 in first)
        {
            foreach (Complex theta2 in second)
                product.Multiply(theta1 - theta2);
        }
        log += product.Log;
        foreach (Complex zero in knownZeros)
            log -= Complex.Log(mu - zero);
        return log;
    }

    /// <summary>Finds the θ of one equation, times |σ| to make them free of units, and returns log det Â.</summary>
    private Complex Reduce(in Equation equation, Complex mu, Span<Complex> theta)
    {
        if (cancellation.IsCancellationRequested)
            return double.NaN;
        using var scratch = Scratch.Open();
        int n = equation.Order;
        MatrixSpan<Complex> shifted = scratch.Matrix<Complex>(n, n), form = scratch.Matrix<Complex>(n, n);
        Span<int> pivots = scratch.Vector<int>(n);
        equation.A.CopyTo(shifted);
        equation.B.AddTo(-sigma, shifted);
        equation.C.AddTo(-mu, shifted);
        form.Clear();
        equation.B.AddTo<Complex>(sigma.Magnitude, form);
        Lapack.Getrf(shifted, pivots);
        if (cancellation.IsCancellationRequested)
            return double.NaN;
        Lapack.Getrs<Complex>(Op.None, shifted, pivots, form);
        if (!double.IsFinite(Dense.Largest<Complex>(form)) || cancellation.IsCancellationRequested)
            return double.NaN;
        Lapack.Geev(form, theta);

        // The constant factor keeps the logarithm small, and with it the rounding in its differences.
        double unit = Dense.ScaleToUnit(equation.Size(sigma, centre));
        var determinant = new PivotProduct<Complex>();
        for (int i = 0; i < n; i++)
            determinant.Multiply((pivots[i] == i + 1 ? unit : -unit) * shifted[i, i]);
        return determinant.Log;
    }

    private static Complex Principal(Complex log) => new(log.Real, Math.IEEERemainder(log.Imaginary, 2 * Math.PI));

    private readonly record struct Node(double At, double Step, Complex Mu, Complex Log, Complex Slope);
}
