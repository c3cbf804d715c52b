using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Aziz, Mengi and Voigt, "Derivative interpolating subspace frameworks for nonlinear eigenvalue problems", Algorithms 2.1 and 3.1.
/// With T = [A B; C D], the spaces take in A⁻¹B and (CA⁻¹)ᴴ with their derivatives at each estimate, so that the projected Schur complement
/// interpolates the true one there. Together with the last unit vectors E, the derivatives of T⁻¹E span the same, so it is T that is factored.
/// </summary>
internal sealed class InterpolationMethod<T> : ProjectionMethod<T> where T : unmanaged, INumberBase<T>
{
    // Interpolation needs accurate solves.
    private const double InnerTolerance = Thresholds.FullAccuracy;

    // An estimate that is this share of the distance outside does not move in.
    private const double WellOutside = 0.2;

    private readonly ProjectionOptions options;
    private readonly int border, derivatives;
    private readonly List<Complex> points = [];

    public InterpolationMethod(SearchContext context, NonlinearCounter counter)
        : base(context, counter, IsTwoSided(context), null, InnerTolerance)
    {
        options = context.Options.Projection;
        if (Space.IsTwoSided && !Function.HasAdjoint)
            throw new NotSupportedException("Two-sided interpolation needs the adjoint of T(z), which the black box does not give. The one-sided variant does without.");
        border = Math.Min(options.Border, Function.Order);
        derivatives = options.Derivatives > 0 ? options.Derivatives : options.OneSided ? 3 : 2;
    }

    protected override void Begin(int count)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> last = scratch.Matrix<double>(Function.Order, border);
        SetBorder(last);
        for (int j = 0; j < border; j++)
            Space.Add<double>(last.Column(j));
        if (!Context.IsInexact)
            Regularity.Require(Context, Target, Context.FirstReach(Target));
        points.Clear();
        Interpolate(Target, null);

        // The paper starts from further points, at a factorization each. A Krylov sequence also sees eigenvectors that vanish on the border.
        Probe(Math.Min(count + 3, Room / 2));
    }

    protected override StopReason Advance(int count, double within)
    {
        int before = Found.Count, emptyProbes = 0, whole = 0;
        for (int iteration = 1; ; iteration++)
        {
            if (Context.Monitor.IsCancelled)
                return StopReason.Cancelled;
            List<RitzPair> pairs = Selector.Nearest(Target, Math.Min(count, Room / 4));
            if (pairs.Count == 0 && within == double.PositiveInfinity)
            {
                if (!Replenish(ref emptyProbes))
                    return Context.Monitor.IsCancelled ? StopReason.Cancelled : StopReason.TooFewEigenvalues;
                continue;
            }

            // An estimate just outside may yet move in, until T has been interpolated near it.
            pairs.RemoveAll(pair => (pair.Value - Target).Magnitude - within is > 0 and var excess
                && (excess > WellOutside * within || Step(pair) < excess));
            if (pairs.Count == 0)
                return StopReason.Converged;
            pairs = IsFull ? Restart(pairs) : pairs;
            List<(RitzPair Pair, double Residual)> open = [.. pairs.Select(pair => (pair, Check(pair))).Where(item => item.Item2 >= 0)];
            Context.Monitor.Residual = open.Count > 0 ? open.Max(item => item.Residual) : null;
            if (Found.Count > before)
            {
                Context.Monitor.Tell(Found.Count, Wanted);
                return StopReason.Converged;
            }
            if (open.Count > 1 && options.Points != InterpolationPoints.All)
                open = [options.Points == InterpolationPoints.Best ? open.MinBy(item => item.Residual) : open.MaxBy(item => item.Residual)];

            // Where interpolation has been near and has not helped, the border does not see the eigenvector. Then the Ritz vectors widen it.
            int first = points.Count;
            bool Widens(RitzPair pair) => Step(pair) < Shares.Aside * Size(pair) || iteration > 4;
            var lefts = open.ConvertAll(item => (item.Pair, Widens(item.Pair) ? Space.Left(item.Pair) : null));
            foreach ((RitzPair pair, Complex[]? left) in lefts)
            {
                bool Mirrors(Complex z) => (Complex.Conjugate(z) - pair.Value).Magnitude <= Shares.Tie * z.Magnitude;
                bool mirrored = !Scalar.IsComplex<T>() && pair.Value.Imaginary != 0 && points.Skip(first).Any(Mirrors);
                if (!mirrored && !Context.Monitor.IsCancelled)
                    Interpolate(pair.Value, left is null ? null : (pair.Coordinates, left));
            }
            if (Context.Monitor.EndIteration(iteration, Found.Count, Wanted) is { } reason)
                return GiveUp(reason, pairs[0]);

            // The whole space has nothing more to take in.
            whole += Space.Size == Function.Order ? 1 : 0;
            if (whole > 4)
                return GiveUp(StopReason.Breakdown, pairs[0]);
        }
    }

    /// <summary>A real symmetric T gives the same space on both sides.</summary>
    private static bool IsTwoSided(SearchContext context) => !context.Options.Projection.OneSided && (Scalar.IsComplex<T>() || !context.Function.IsSymmetric);

    private double Size(RitzPair pair) => Math.Max(pair.Value.Magnitude, (pair.Value - Target).Magnitude);

    /// <summary>The distance from the nearest point of interpolation.</summary>
    private double Step(RitzPair pair) => points.Min(z => Math.Min((z - pair.Value).Magnitude, Scalar.IsComplex<T>() ? double.MaxValue : (Complex.Conjugate(z) - pair.Value).Magnitude));

    /// <summary>Accepts a pair and returns −1, or returns its backward error. Convergence is at least quadratic, so the last step bounds the error.</summary>
    private double Check(RitzPair pair)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Function.Order);
        Space.Lift(pair.Coordinates, x);
        double residual = Function.Residual(pair.Value, x), step = Step(pair), noise = Noise(pair);
        double firstOrder = residual <= Thresholds.Slack * StoppingTest.Rounding
            ? 0
            : residual / Scalar.Epsilon * noise;
        double secondOrder = Thresholds.Slack * step * step / Size(pair);
        double error = Space.Size == Function.Order ? firstOrder
            : step <= Thresholds.Slack * noise ? 0
            : double.MinNumber(secondOrder, Math.Max(residual / Scalar.Epsilon, 1) * noise);
        if (!new StoppingTest(Context, Size(pair)).IsMet(pair.Value, residual, error))
            return residual;
        Accept<Complex>(pair, x, residual, noise);
        return -1;
    }

    private void SetBorder<TVector>(MatrixSpan<TVector> block) where TVector : unmanaged, INumberBase<TVector>
    {
        block.Clear();
        Dense.SetIdentity(block[^border.., ..border]);
    }

    private void Interpolate(Complex point, (Complex[] Right, Complex[] Left)? ritz)
    {
        MoveShift(point);
        points.Add(point);
        if (IsRealAt(Shift) && (ritz is null || Vectors.IsReal(ritz.Value.Right)))
            Interpolate<double>(ritz);
        else
            Interpolate<Complex>(ritz);
    }

    private void Interpolate<TVector>((Complex[] Right, Complex[] Left)? ritz) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        int n = Function.Order, width = border + (ritz is null ? 0 : 1);
        MatrixSpan<TVector> v = scratch.Matrix<TVector>(n, width * derivatives), w = Space.IsTwoSided ? scratch.Matrix<TVector>(n, width * derivatives) : v;
        Expand(v, width, ritz?.Right, Op.None);
        if (Space.IsTwoSided)
            Expand(w, width, ritz?.Left, Op.Adjoint);
        for (int j = 0; j < v.Columns; j++)
            Space.Add<TVector>(v.Column(j), double.IsFinite(Vectors.Largest<TVector>(w.Column(j))) ? w.Column(j) : default);
    }

    /// <summary>The Taylor coefficients Xⱼ of op(T)⁻¹ E at the shift, from T Xⱼ = −Σ T⁽ⁱ⁾ Xⱼ₋ᵢ / i!.</summary>
    private void Expand<TVector>(MatrixSpan<TVector> x, int width, Complex[]? ritz, Op op) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<TVector> image = scratch.Matrix<TVector>(x.Rows, width);
        SetBorder(x);
        if (ritz is not null)
        {
            if (op == Op.None)
                Space.Lift(ritz, image.Column(0));
            else
                Space.LiftLeft(ritz, image.Column(0));
            Function.Apply<TVector>(Shift, 1, image.Column(0), x.Column(border), op);
        }
        for (int j = 0; j < derivatives; j++)
        {
            MatrixSpan<TVector> block = x[.., (j * width)..((j + 1) * width)];
            double factorial = 1;
            for (int i = 1; i <= j; factorial *= ++i)
            {
                Function.Apply<TVector>(Shift, i, x[.., ((j - i) * width)..((j - i + 1) * width)], image, op);
                Dense.Add(Scalar.From<TVector>(-1 / factorial), image, block);
            }
            if (!double.IsFinite(Dense.Largest<TVector>(block)))
                return;
            Inverse.TrySolve(block, op);
        }
    }
}
