using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Factors Â = A − σB − τC of both equations for a given τ, with a σ of its own choosing (Lemma 3.1 of Meerbergen and Plestenjak).
/// σ stays as small as it can, since the eigenvalues 1 / (λ − σ) of Â⁻¹B crowd together as it grows.
/// </summary>
internal sealed class ShiftedEquations<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // In shares of the scale of λ: the distance at which Â is singular, at which two λ are one, and of a first move.
    private const double Singular = 1e-15, Coincident = 1e-14, FirstMove = 1e-5;

    // σ moves this share of the way to the next λ, and a little further each time, so that it meets no pattern in them.
    private const double GapShare = 0.37, Jitter = 0.1;

    // Distances within this factor of each other may be those of copies.
    private const double Alike = 8;

    private const int ProbeWidth = 4, WidestProbeEntries = 20_000, MostTries = 5;

    // σ moves when it is this much closer to some λ than to the next.
    private const double Isolated = 1e3;

    private readonly Factorization<T>[] factors = [new(workspace) { KeepsSolving = true }, new(workspace) { KeepsSolving = true }];
    private readonly double[] moves = new double[2];
    private EquationPair problem;

    public T Sigma { get; private set; }

    public T Tau { get; private set; }

    /// <summary>Returns false if an equation is singular at τ whatever σ is.</summary>
    public bool TryFactor(in EquationPair problem, T tau, ConvergenceMonitor monitor)
    {
        (this.problem, Tau, Sigma) = (problem, tau, T.Zero);
        for (int tries = 1; ; tries++)
        {
            Cores.For(2, this, static (self, i) => self.moves[i] = self.Probe(self.problem[i], self.problem[1 - i], self.factors[i]));
            monitor.CountFactorizations(2);
            Interrupted.ThrowIf(monitor.Cancellation);
            double move = Math.Max(Math.Abs(moves[0]), Math.Abs(moves[1]));
            if (move == 0 || tries == MostTries)
                return moves[0] >= 0 && moves[1] >= 0;
            Sigma -= Scalar.From<T>(move * (1 + Jitter * Math.Sqrt(tries)));
        }
    }

    /// <summary>X ← Â⁻¹ X.</summary>
    public void Solve(int equation, MatrixSpan<T> x) => factors[equation].Solve(x);

    /// <summary>X ← Â⁻ᴴ X.</summary>
    public void SolveAdjoint(int equation, MatrixSpan<Complex> x) => factors[equation].SolveAny(x, Op.Adjoint);

    /// <summary>Factors, and estimates the distances to the nearest few λ. Returns how far σ should move, negated if Â is singular.</summary>
    private double Probe(in Equation equation, in Equation other, Factorization<T> factors)
    {
        bool regular = equation.Factor(factors, Sigma, Tau);

        // Where A − τC vanishes, only the other equation tells in what units λ is.
        double size = equation.Size(0, Scalar.ToComplex(Tau)), unit = other.Size(0, Scalar.ToComplex(Tau)) / other.Typical.B;
        double farthest = (size > 0 ? size : unit > 0 && double.IsFinite(unit) ? unit * equation.Typical.B : Math.Max(equation.Typical.C, equation.Typical.B)) / equation.Typical.B;
        if (!double.IsFinite(farthest))
            return regular ? 0 : -double.Epsilon;
        return Probe(equation, factors, regular, farthest, Math.Min(ProbeWidth, equation.Order));
    }

    private double Probe(in Equation equation, Factorization<T> factors, bool regular, double farthest, int width)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> x = scratch.Matrix<T>(equation.Order, width), y = scratch.Matrix<T>(equation.Order, width), r = scratch.Matrix<T>(width, width);
        var random = new SeededRandom(equation.Order);
        random.Fill(x);
        for (int step = 0; step < 2; step++)
        {
            equation.B.Multiply(x, y);
            workspace.StopIfCancelled();
            factors.Solve(y);
            if (!double.IsFinite(Dense.Largest<T>(y)))
                return -FirstMove * farthest;
            GramSchmidt.Extend(y, 0, r, ref random);
            y.CopyTo(x);
        }

        double nearest = 1 / Scalar.Abs(r[0, 0]), sign = regular && nearest > Singular * farthest ? 1 : -1;
        for (int j = 1; j < width || (j == width && width == equation.Order); j++)
        {
            double distance = Math.Min(j < width ? 1 / Scalar.Abs(r[j, j]) : farthest, farthest);
            if (distance > Isolated * nearest && distance > Coincident * farthest)
                return sign * GapShare * distance;
        }

        // If all the λ seen are about equally near, they may be some copies of one that has more.
        if (nearest < farthest / Isolated && Alike * Scalar.Abs(r[width - 1, width - 1]) * nearest > 1 && width < Math.Min(equation.Order, WidestProbeEntries / equation.Order))
            return Probe(equation, factors, regular, farthest, Math.Min(4 * width, equation.Order));
        return sign < 0 || nearest < Coincident * farthest ? sign * FirstMove * farthest : 0;
    }
}
