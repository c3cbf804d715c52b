using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>What an estimate may use to measure the error of the vectors.</summary>
internal enum Evidence
{
    /// <summary>Nothing: only the step and the blur are wanted.</summary>
    None,

    /// <summary>The residual alone, which gives a bound of first order.</summary>
    Residual,

    /// <summary>That, and if it is too large, the factors that a search has left at another point.</summary>
    FactorsAtHand,

    /// <summary>The factors at the point itself.</summary>
    OwnFactors,
}

/// <summary>
/// One step of Newton's method from given right and left vectors, and the uncertainty of the point that it reaches.
/// With Jᵢⱼ = yᵢᴴ (∂Wᵢ/∂pⱼ) xᵢ, the step is −J⁻¹ (yᵢᴴ Wᵢ xᵢ). The uncertainty is |J⁻¹| times three errors of each equation:
/// what is left of yᴴ W x, the second-order term from the errors of the vectors, and rounding. It serves one thread.
/// </summary>
internal sealed class Estimate(Workspace workspace, int thread)
{
    private readonly NativeMatrix<Complex> points = workspace.Matrix<Complex>(), slopes = workspace.Matrix<Complex>();
    private readonly NativeMatrix<double> errors = workspace.Matrix<double>();

    public EigenSystem System { get; private set; } = null!;

    /// <summary>Where the next step starts, and afterwards where it ended.</summary>
    public Span<Complex> Point => points.View.Column(0);

    public Span<Complex> Step => points.View.Column(1);

    /// <summary>The direction in which the equation that blurs the point most moves it, while the others hold.</summary>
    public Span<Complex> Drift => points.View.Column(2);

    /// <summary>With several equations, the part of the step that comes from those whose residual is more than noise.</summary>
    public Span<Complex> SureStep => points.View.Column(3);

    /// <summary>J, as the last step found it.</summary>
    public ReadOnlyMatrixSpan<Complex> Slopes => slopes.View;

    public Span<double> Uncertainty => errors.View.Column(0);

    /// <summary>The part of the uncertainty that further steps can lower.</summary>
    public Span<double> Truncation => errors.View.Column(1);

    /// <summary>How far rounding errors in the entries, as any factorization makes them, move the value.</summary>
    public Span<double> Blur => errors.View.Column(2);

    /// <summary>
    /// For each equation whose left vector is unknown, so that ∂W x stands in for it, the factor by which that
    /// understates its errors; 0 for the others.
    /// </summary>
    public Span<double> Obliquity => errors.View.Column(3);

    /// <summary>Whether the step showed that the equations are far from linear over it, as at a Jordan chain or a pole.</summary>
    public bool IsNonlinear { get; private set; }

    /// <summary>How much <see cref="Evidence.FactorsAtHand"/> understate the errors of the vectors.</summary>
    public double Magnification { get; set; } = 1;

    private int K => System.Parameters;

    public void Bind(EigenSystem system)
    {
        System = system;
        points.Reshape(K, 4);
        slopes.Reshape(K, K);
        errors.Reshape(K, 4).Clear();
    }

    public IEquationFactors Factors(int equation) => System.Factors(equation, thread);

    /// <summary>Takes the step, unless it is not finite. With factors, x is corrected too. The vectors have norm 1.</summary>
    /// <param name="x">The right vectors.</param>
    /// <param name="y">The left vectors.</param>
    /// <param name="evidence">What may be used to measure their errors.</param>
    /// <param name="sides">If x has just been solved for with the factors at the point, the right-hand sides that gave it.</param>
    public void Advance<T>(Span<T> x, ReadOnlySpan<T> y, Evidence evidence, ReadOnlySpan<T> sides = default)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int terms = 0;
        for (int i = 0; i < K; i++)
            terms = Math.Max(terms, System[i].Terms);
        var state = new State<T>(x, y, scratch.Matrix<T>(x.Length, terms), scratch.Matrix<T>(x.Length, K + 1));
        MatrixSpan<Complex> inverse = scratch.Matrix<Complex>(K, K);
        Span<Complex> forms = scratch.Vector<Complex>(K);
        Span<double> rounding = scratch.Vector<double>(K), noise = scratch.Vector<double>(K);
        for (int i = 0; i < K; i++)
        {
            State<T> part = state.Of(System, i);
            System[i].Multiply<T>(Op.None, part.X, part.Products);
            forms[i] = Linearize(i, part);
            rounding[i] = Rounding(i, part, accurate: false);
            noise[i] = sides.IsEmpty ? rounding[i] : double.MaxNumber(rounding[i], ErrorOfFactors(part, sides[System.Part(i)]));
        }
        Jacobian.Invert(scratch.Copy<Complex>(slopes.View), inverse);
        Jacobian.Propagate(inverse, noise, Blur);
        inverse.Column(Noisiest(inverse, noise)).CopyTo(Drift);
        SureStep.Clear();
        for (int i = 0; i < K; i++)
        {
            if (K > 1 && forms[i].Magnitude > Thresholds.Slack * noise[i])
                Vectors.Add(-forms[i], inverse.Column(i), SureStep);
        }

        bool accurate = evidence != Evidence.None && Blur[^1] > Thresholds.FullAccuracy * Point[^1].Magnitude;
        for (int i = 0; i < K; i++)
        {
            // Where pivoting or fill has put errors into entries that should be zero, they are the limit.
            bool isUnstable = noise[i] > Thresholds.Slack * Thresholds.PivotGrowth * rounding[i];
            rounding[i] = noise[i] > Thresholds.Slack * rounding[i] ? noise[i] : rounding[i];
            State<T> part = state.Of(System, i);
            if (!accurate || isUnstable || Obliquity[i] > 0 || !System[i].MultiplyAccurately<T>(part.X, part.Products))
                continue;
            forms[i] = Linearize(i, part);
            rounding[i] = Rounding(i, part, accurate: true);
        }

        IsNonlinear = false;
        if (!Move(inverse, forms, real: !Scalar.IsComplex<T>()) || evidence == Evidence.None)
        {
            Uncertainty.Fill(double.PositiveInfinity);
            Truncation.Fill(double.PositiveInfinity);
            return;
        }

        Span<double> truncation = scratch.Vector<double>(K);
        for (int i = 0; i < K; i++)
            truncation[i] = Remainder(i, state.Of(System, i), forms[i], evidence, accurate);
        Conclude(inverse, truncation, rounding);
    }

    /// <summary>
    /// The uncertainty of the point as it stands, from what a search has measured for many values at once with its own
    /// factors: J, and for each equation a bound on |yᴴ W x| and its rounding error. It takes no step.
    /// </summary>
    public void Adopt(ReadOnlyMatrixSpan<Complex> jacobian, ReadOnlySpan<double> bounds, ReadOnlySpan<double> rounding)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> inverse = scratch.Matrix<Complex>(K, K);
        Jacobian.Invert(scratch.Copy(jacobian), inverse);
        Jacobian.Propagate(inverse, rounding, Blur);
        Conclude(inverse, bounds, rounding);
    }

    private void Conclude(ReadOnlyMatrixSpan<Complex> inverse, ReadOnlySpan<double> truncation, ReadOnlySpan<double> rounding)
    {
        Jacobian.Propagate(inverse, truncation, Truncation);
        Jacobian.Propagate(inverse, rounding, Uncertainty);
        for (int j = 0; j < K; j++)
        {
            double size = Point[j].Magnitude;

            // Errors of ε in both vectors leave their product in a value of 0, even where no entry has any.
            double least = Scalar.Epsilon * Math.Max(size, Scalar.Epsilon * System.Length(j));
            double floor = Math.Max(Math.Min(Blur[j], Thresholds.FullAccuracy * size), least);
            Uncertainty[j] = Truncation[j] + Math.Max(Uncertainty[j], floor);
            Blur[j] = Math.Max(Blur[j], floor);
        }
    }

    /// <summary>The equation with the largest share in the blurs of all parameters.</summary>
    private int Noisiest(ReadOnlyMatrixSpan<Complex> inverse, ReadOnlySpan<double> noise)
    {
        int noisiest = 0;
        double largest = 0;
        for (int i = 0; i < K; i++)
        {
            double share = 0;
            for (int j = 0; j < K; j++)
                share += inverse[j, i].Magnitude * noise[i] / Blur[j];
            noisiest = share > largest ? i : noisiest;
            largest = double.MaxNumber(largest, share);
        }
        return noisiest;
    }

    /// <summary>Writes row i of J, and returns yᴴ W x.</summary>
    private Complex Linearize<T>(int i, State<T> part) where T : unmanaged, INumberBase<T>
    {
        System[i].Combine<T>(Op.None, Point, part.X, part.Products, part.Images);
        for (int j = 0; j < K; j++)
            slopes.View[i, j] = Scalar.ToComplex(Vectors.Dot<T>(part.Y, part.Images.Column(j + 1)));
        return Scalar.ToComplex(Vectors.Dot<T>(part.Y, part.Images.Column(0)));
    }

    /// <summary>|y|ᵀ |W x − b| for the x that the factors gave for b.</summary>
    private static double ErrorOfFactors<T>(State<T> part, ReadOnlySpan<T> side) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> difference = scratch.Copy<T>(part.Images.Column(0)).Column(0);
        Vectors.Add(-T.One, side, difference);
        return Sizes.Dot<T>(part.Y, difference);
    }

    private double Rounding<T>(int i, State<T> part, bool accurate) where T : unmanaged, INumberBase<T> =>
        Math.Max(Obliquity[i], 1) * System[i].Rounding<T>(Point, part.X, part.Y, part.Products, accurate);

    /// <summary>Returns false, and stays, if the step is not finite or leads to where the equations are not.</summary>
    private bool Move(ReadOnlyMatrixSpan<Complex> inverse, ReadOnlySpan<Complex> forms, bool real)
    {
        using var scratch = Scratch.Open();
        Span<Complex> next = scratch.Vector<Complex>(K);
        bool finite = true, hermitian = true;
        for (int j = 0; j < K; j++)
        {
            Step[j] = 0;
            for (int i = 0; i < K; i++)
                Step[j] -= inverse[j, i] * forms[i];
            finite &= Complex.IsFinite(Point[j] + Step[j]);
            hermitian &= System[j].SymmetryAt(Point) == Op.Adjoint;
        }
        if (!finite)
            return false;
        for (int j = 0; j < K; j++)
            next[j] = Point[j] + (hermitian ? Step[j].Real : Step[j]);
        System.KeepOnBranch(next, Thresholds.Slack * Blur[^1] + Thresholds.FewDigits * Step[^1].Magnitude);
        if (!(System.Clearance(next) > 0) || (real && !System.IsRealAt(next)))
            return false;
        next.CopyTo(Point);
        return true;
    }

    /// <summary>The error of yᴴ W x at the new point, apart from rounding.</summary>
    private double Remainder<T>(int i, State<T> part, Complex before, Evidence evidence, bool accurate)
        where T : unmanaged, INumberBase<T>
    {
        int main = MainParameter(i, part);
        Complex slope = slopes.View[i, main], left = Linearize(i, part);
        IsNonlinear |= !((slopes.View[i, main] - slope).Magnitude <= Thresholds.Nonlinear * slope.Magnitude);

        Span<T> residual = part.Images.Column(0);
        double norm = Vectors.Norm<T>(residual);
        if (Obliquity[i] > 0)
            return Obliquity[i] * norm;
        if (evidence != Evidence.OwnFactors)
        {
            double bound = Math.Max(Sizes.Dot<T>(part.Y, residual), Thresholds.LeastOverlap * norm);
            if (evidence == Evidence.Residual || bound <= Thresholds.FullAccuracy * (slope * Point[main]).Magnitude)
                return bound;
        }

        // Factors that are singular to working precision would magnify what is left along y.
        Vectors.Add(Scalar.From<T>(-left / slopes.View[i, main]), part.Images.Column(main + 1), residual);
        if (!double.IsFinite(Vectors.Largest<T>(residual)))
            return double.PositiveInfinity;
        return left.Magnitude + SecondOrder(i, part, main, before, evidence, accurate);
    }

    /// <summary>The parameter whose ∂W x lies most along y, so that its slope is the safest to divide by.</summary>
    private int MainParameter<T>(int i, State<T> part) where T : unmanaged, INumberBase<T>
    {
        int main = 0;
        double most = 0;
        for (int j = 0; j < K && K > 1; j++)
        {
            double share = slopes.View[i, j].Magnitude / Vectors.Norm<T>(part.Images.Column(j + 1));
            main = share > most ? j : main;
            most = double.MaxNumber(most, share);
        }
        return main;
    }

    /// <summary>|Wᴴy|ᵀ |d|, where d = W⁻¹ r, less its part along x, is the error of x.</summary>
    private double SecondOrder<T>(int i, State<T> part, int main, Complex before, Evidence evidence, bool accurate)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> error = scratch.Copy<T>(part.Images.Column(0)).Column(0);
        bool isShared = evidence == Evidence.FactorsAtHand && System.FactoredAt is not null;
        System.Factors(i, isShared ? 0 : thread).Solve<T>(error, Op.None);

        Op symmetry = System[i].SymmetryAt(Point);
        if (symmetry == Op.None)
            System[i].Apply(Op.Adjoint, Point, part.Y, part.Images);
        else if (symmetry == Op.Transpose)
            Vectors.Conjugate(part.Images.Column(main + 1));
        Complex along = Scalar.ToComplex(Vectors.Dot<T>(part.Images.Column(main + 1), error)) / slopes.View[i, main];
        Vectors.Add(Scalar.From<T>(-along), part.X, error);

        double term = Sizes.Dot<T>(part.Images.Column(0), error);
        if (accurate)
            term += System[i].Rounding<T>(Point, error, part.Y, default, accurate: false);
        if (evidence == Evidence.FactorsAtHand)
            return Magnification * Outgrowth(i, part) * term;

        // The part along x is the share of the step that Newton's model got wrong.
        IsNonlinear |= !(along.Magnitude <= Thresholds.Nonlinear);
        if (!IsNonlinear && Vectors.Norm<T>(error) <= Thresholds.Independent)
        {
            Vectors.Add(-T.One, error, part.X);
            Vectors.Normalize(part.X);
        }
        return term + Math.Min(along.Magnitude, 1) * before.Magnitude;
    }

    /// <summary>By how much W at a distant shift exceeds its linear model, and its inverse so understates the errors.</summary>
    private double Outgrowth<T>(int i, State<T> part) where T : unmanaged, INumberBase<T>
    {
        if (!(Magnification > Thresholds.Slack) || System.FactoredAt is not Complex shift)
            return 1;
        System[i].Combine<T>(Op.None, [shift], part.X, part.Products, part.Images);
        double there = Scalar.Abs(Vectors.Dot<T>(part.Y, part.Images.Column(0)));
        return double.MaxNumber(there / (slopes.View[i, 0] * (shift - Point[0])).Magnitude, 1);
    }

    /// <summary>The vectors, the products of the matrices with x, and W x with its derivatives.</summary>
    private readonly ref struct State<T>(Span<T> x, ReadOnlySpan<T> y, MatrixSpan<T> products, MatrixSpan<T> images)
        where T : unmanaged
    {
        public Span<T> X { get; } = x;

        public ReadOnlySpan<T> Y { get; } = y;

        public MatrixSpan<T> Products { get; } = products;

        public MatrixSpan<T> Images { get; } = images;

        public State<T> Of(EigenSystem system, int equation)
        {
            Range rows = system.Part(equation);
            return new(X[rows], Y[rows], Products[rows, ..system[equation].Terms], Images[rows, ..]);
        }
    }
}
