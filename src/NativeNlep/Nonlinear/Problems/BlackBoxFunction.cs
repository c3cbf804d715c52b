using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>T(z) from a user's callbacks, whose every answer is checked. What they gave for the last z is kept.</summary>
internal sealed class BlackBoxFunction(BlackBoxProblem box) : MatrixFunction(box.Order)
{
    // A guessed radius shrinks by this factor, at most so often, which spans any choice of units.
    private const int Shrink = 8, MostShrinks = 40;

    // T grows moderately if it gains less than a sixth power does over a factor of 4, or a hundredfold from the centre.
    // At 0 it must also gain more than a first power does over one shrink. The radius need not fall far below the point.
    private const double ModerateGrowth = 1e4, FromCentre = 100, AboveLinear = 20, LeastShare = 0.08;

    // The first of three angles that no problem would single out, and the step between them.
    private const double Angle = 0.9, AngleStep = 2.1;

    // T beside z is taken this many times nearer than its length, where it is about linear.
    private const int Near = 64;

    // T is overflowing, and no faulty callback, if it passes both of these on the way. Bisection by the logarithm ends
    // within a per cent, and starts this many times nearer the centre.
    private const double Overflowing = 1e150, TimesTheCentre = 1e30, Closed = 1.01, FirstRetreat = 256;
    private const int MostBisections = 80;

    // So many roundings move z off an eigenvalue for any callback.
    private const int Aside = 16;

    private (Complex At, Matrix? Value) matrix = (double.NaN, null);
    private (Complex At, ILinearOperator<Complex>? Value) action = (double.NaN, null);
    private Complex centre;
    private bool isProbing;

    /// <summary>A distance over which T changes moderately. It sets the step of differences.</summary>
    public double Length { get; private set; } = 1;

    public override double? FocusLength => Length;

    public override bool CallsUser => true;

    public override bool HasAdjoint => box is { Evaluate: not null, Inverse: null, Apply: null, Derivative: null };

    public override bool CanApply => box.Evaluate is not null || box.Apply is not null;

    public override bool HasEntries => box.Evaluate is not null;

    public override bool CanFactor => box.Evaluate is not null || box.Inverse is not null;

    public override bool HasDeterminant => box is { Evaluate: not null, Inverse: null };

    // Nothing is known of what a callback costs, unless the problem is tiny.
    public override double FactorizationCost => Math.Pow(Order, 3);

    /// <summary>Tells where the solver works. A radius that is only a guess shrinks until T grows moderately over it, and is returned.</summary>
    public override double Focus(Complex point, double radius, bool isGuess = false)
    {
        centre = point;
        double Largest(double r) => Enumerable.Range(0, 3).Max(k => double.MinNumber(Size(point + Complex.FromPolarCoordinates(r, Angle + AngleStep * k)), double.PositiveInfinity));
        for (int tries = 0; isGuess && CanApply && tries < MostShrinks && !(Largest(radius) <= Math.Min(ModerateGrowth * Largest(radius / 4), double.MaxValue)); tries++)
            radius /= Shrink;

        // In small units the highest power rules far within the guess. Growth that is only linear may come from a zero of all of T at the point.
        double here = isGuess && CanApply ? SizeOrInfinity(point) : 0;
        for (int tries = 0; here > 0 && tries < MostShrinks && radius > LeastShare * point.Magnitude && Largest(radius) > Math.Max(FromCentre * here, point == 0 ? AboveLinear * Largest(radius / Shrink) : 0); tries++)
            radius /= Shrink;
        return Length = radius;
    }

    public override bool Overflows(Complex z) => CanApply && !(Size(z) < Huge);

    public override EigenEquation NewEquation() => new BlackBoxEquation(this);

    /// <summary>y ← T(z)⁻¹ x by the box's own inverse.</summary>
    public void Invert(Complex z, ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y) => Divide(Checked(box.Inverse!(z), z), z, x, y);

    public override Matrix? Entries(Complex z)
    {
        if (box.Evaluate is null || matrix.At == z)
            return matrix.Value;
        Matrix value = box.Evaluate(z);
        if (value is null || value.Rows != Order || value.Columns != Order)
            throw new ArgumentException($"T(z) at z = {z.Text()} is {(value is null ? "null" : $"{value.Rows} x {value.Columns}")}, but must be {Order} x {Order}.");
        value.RequireFinite($"T(z) at z = {z.Text()}");
        return (matrix = (z, value)).Value;
    }

    public override void Apply<T>(Complex z, int derivative, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Op op = Op.None)
    {
        if (!CanApply || (op != Op.None && !HasAdjoint))
            throw new NotSupportedException($"This method needs products with {(CanApply ? "the adjoint of " : "")}T(z), which the black box does not give. The method contour does without.");
        try
        {
            if (derivative == 1 && box.Derivative is not null)
                Callbacks.Act(Checked(box.Derivative(z), z), z, x, y);
            else if (derivative > 0)
                Differentiate(z, derivative, x, y, op);
            else if (box.Apply is null)
                Entries(z)!.Multiply(x, y, op);
            else
                Callbacks.Act(Action(z), z, x, y);
        }
        catch (ArgumentException) when (!isProbing)
        {
            if (!GrowsPastRange(z))
                throw;

            // An iterate has strayed to where T overflows. As with a formula, that shows in the result, and the method turns back.
            for (int j = 0; j < y.Columns; j++)
                y.Column(j).Fill(Scalar.From<T>(double.PositiveInfinity));
        }
    }

    /// <summary>From products with a random vector at z and beside it, since all of T may vanish at an eigenvalue.</summary>
    public override double Norm(Complex z)
    {
        double here = Size(z), beside = Size(z + Length / Near);
        return Math.Max(here, beside + (Near - 1) * Math.Abs(beside - here));
    }

    /// <summary>Without T itself, the measure is how much larger T⁻¹ is at z than beside it.</summary>
    public override double Residual(Complex z, ReadOnlySpan<Complex> x)
    {
        if (CanApply)
            return base.Residual(z, x);
        using var scratch = Scratch.Open();
        Span<Complex> b = scratch.Vector<Complex>(Order), y = scratch.Vector<Complex>(Order);
        new SeededRandom(1).Fill<Complex>(b);
        Divide(Checked(box.Inverse!(z), z), z, b, y);
        double here = Vectors.Norm<Complex>(y);
        Divide(Checked(box.Inverse(z + Length / Near), z), z + Length / Near, b, y);
        return Vectors.Norm<Complex>(y) / Near / here;
    }

    public override ShiftedInverse NewInverse(Workspace workspace, ConvergenceMonitor monitor) => new Inverse(this, box, workspace, monitor);

    private double Size(Complex z)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Order), y = scratch.Vector<Complex>(Order);
        new SeededRandom(1).Fill<Complex>(x);
        Vectors.Normalize(x);
        Apply<Complex>(z, 0, x, y);
        return Vectors.Norm<Complex>(y);
    }

    /// <summary>Tells an overflow from a faulty callback, by whether T grows towards the end of the range on the way from the centre to z.</summary>
    private bool GrowsPastRange(Complex z)
    {
        isProbing = true;
        try
        {
            double huge = Math.Max(Overflowing, TimesTheCentre * SizeOrInfinity(centre)), low = 0, high = 1;
            for (int steps = 0; steps < MostBisections && double.IsFinite(huge); steps++)
            {
                double share = low > 0 ? Math.Sqrt(low) * Math.Sqrt(high) : high / FirstRetreat, size = SizeOrInfinity(centre + share * (z - centre));
                if (double.IsFinite(size) && size > huge)
                    return true;
                (low, high) = double.IsFinite(size) ? (share, high) : (low, share);
                if (high < Closed * low)
                    break;
            }
            return false;
        }
        finally
        {
            isProbing = false;
        }
    }

    private double SizeOrInfinity(Complex z)
    {
        try
        {
            return Size(z);
        }
        catch (ArgumentException)
        {
            return double.PositiveInfinity;
        }
    }

    private ILinearOperator<Complex> Action(Complex z) => action.At == z ? action.Value! : (action = (z, Checked(box.Apply!(z), z))).Value;

    private ILinearOperator<Complex> Checked(ILinearOperator<Complex> op, Complex z) => Callbacks.Checked(op, z, Order);

    /// <summary>An inverse that is not finite, twice over, may stand exactly on an eigenvalue. The one just beside it then serves, and must be finite.</summary>
    private void Divide(ILinearOperator<Complex> inverse, Complex z, ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y)
    {
        inverse.ApplyBlock(x, y);
        if (double.IsFinite(Dense.Largest<Complex>(y)))
            return;
        inverse.ApplyBlock(x, y);
        if (double.IsFinite(Dense.Largest<Complex>(y)))
            throw new ArgumentException($"The callback's result at z = {z.Text()} had NaN or an infinite entry, and none when it was asked again.");
        Complex beside = z + Aside * Scalar.Epsilon * (z.Magnitude + Length);
        Callbacks.Act(Checked(box.Inverse!(beside), z), z, x, y);
    }

    /// <summary>Cauchy's formula on a few points of a small circle.</summary>
    private void Differentiate<T>(Complex z, int derivative, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Op op) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int nodes = 2 * derivative;
        double radius = Length * Math.Pow(Scalar.Epsilon, 1.0 / (nodes + derivative)), factor = 1.0 / nodes;
        for (int k = 1; k <= derivative; k++)
            factor *= k / radius;
        MatrixSpan<T> value = scratch.Matrix<T>(y.Rows, y.Columns);
        y.Clear();
        for (int j = 0; j < nodes; j++)
        {
            double angle = 2 * Math.PI * j / nodes;
            Apply(z + Complex.FromPolarCoordinates(radius, angle), 0, x, value, op);
            Dense.Add(Scalar.From<T>(Complex.FromPolarCoordinates(factor, (op == Op.Adjoint ? angle : -angle) * derivative)), value, y);
        }
    }

    private sealed class Inverse(BlackBoxFunction function, BlackBoxProblem box, Workspace workspace, ConvergenceMonitor monitor) : ShiftedInverse(function.Order)
    {
        private readonly Factorization<Complex> factors = new(workspace);
        private ILinearOperator<Complex>? given;

        public override bool Factor(Complex z)
        {
            monitor.CountFactorizations(1);
            Shift = z;
            given = box.Inverse is not null ? function.Checked(box.Inverse(z), z) : null;
            return given is not null || factors.Factor([function.Entries(z)!], [Complex.One]);
        }

        public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
        {
            monitor.CountApplications(b.Columns);
            if (given is null)
            {
                factors.SolveAny(b, op);
                return;
            }
            if (op != Op.None)
                throw new NotSupportedException("This method needs solves with the adjoint of T(z), which the black box does not give. The method contour does without.");
            using var scratch = Scratch.Open();
            MatrixSpan<Complex> sides = Dense.As<T, Complex>(b);
            function.Divide(given, Shift, scratch.Copy<Complex>(sides), sides);
        }

        public override Complex LogDeterminant() => factors.LogDeterminant();
    }
}
