using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>
/// An <see cref="AxisEquation"/> and its conjugate as two equations in (p, ω), whose real solutions are the crossings
/// of the imaginary axis. With p held, it is the first equation alone in ω.
/// </summary>
internal sealed class AxisSystem : EigenSystem
{
    // Beyond this a product of two coefficients overflows.
    private const double LargestCoefficient = 1e150;

    private readonly AxisForm form;
    private readonly AxisEquation[] equations;
    private readonly AxisFactors[] factors;
    private readonly double[] lengths = [1, 1];
    private bool isHeld, staysReal;

    public AxisSystem(Workspace workspace, AxisForm form, Matrix[] terms, ConvergenceMonitor monitor)
    {
        this.form = form;
        equations = [new(form, terms, conjugate: false), new(form, terms, conjugate: true)];
        var first = new AxisFactors(workspace, equations[0], monitor, twin: null);
        factors = [first, new(workspace, equations[1], monitor, first)];
        FactorizationCost = Factorization.Cost(terms);
    }

    public override int Parameters => isHeld ? 1 : 2;

    public override double FactorizationCost { get; }

    public override int Threads => 1;

    public override EigenEquation this[int index] => equations[index];

    /// <summary>The points to which steps in both parameters have led since this was last cleared.</summary>
    public List<(Complex Parameter, Complex Omega)> Path { get; } = [];

    /// <summary>Makes ready for an iteration from a point, which holds p if asked to.</summary>
    public void StartAt(Complex parameter, Complex omega, bool holds)
    {
        isHeld = holds;
        staysReal = !holds && parameter.Imaginary == 0 && omega.Imaginary == 0;
        equations[0].HeldParameter = parameter.Real;
        lengths[0] = form == AxisForm.Hopf && parameter != 0 ? parameter.Magnitude : 1;
        lengths[1] = omega != 0 ? omega.Magnitude : 1;
    }

    public override IEquationFactors Factors(int equation, int thread) => factors[equation];

    public override double Length(int parameter) => lengths[isHeld ? 1 : parameter];

    public override double Clearance(ReadOnlySpan<Complex> point) =>
        Vectors.Largest(point) < LargestCoefficient ? double.PositiveInfinity : 0;

    /// <summary>The equations are conjugates at a real point, so only rounding leads a step from there aside.</summary>
    public override void KeepOnBranch(Span<Complex> point, double noise)
    {
        for (int j = 0; j < point.Length && staysReal; j++)
            point[j] = point[j].Real;
        if (!isHeld)
            Path.Add((point[0], point[1]));
    }

    /// <summary>
    /// Where the matrix is the conjugate of its twin's, as at a real point, it borrows those factors.
    /// </summary>
    private sealed class AxisFactors(
        Workspace workspace, AxisEquation equation, ConvergenceMonitor monitor, AxisFactors? twin) : IEquationFactors
    {
        private readonly Factorization<Complex> own = new(workspace);
        private (Complex B, Complex M) factored = (double.NaN, double.NaN);
        private bool regular, borrows;

        public bool Factor(ReadOnlySpan<Complex> point)
        {
            using var scratch = Scratch.Open();
            MatrixSpan<Complex> values = scratch.Matrix<Complex>(equation.Terms, 1);
            equation.Coefficients(point, values);
            (Complex b, Complex m) = (values[1, 0], values[2, 0]);
            borrows = twin is not null && twin.factored == (Complex.Conjugate(b), Complex.Conjugate(m));
            if (borrows)
                return twin!.regular;
            if (factored != (b, m))
            {
                factored = (double.NaN, double.NaN);
                regular = own.Factor(equation.Matrices, values.Column(0));
                factored = (b, m);
                monitor.CountFactorizations(1);
            }
            return regular;
        }

        public void Solve<T>(MatrixSpan<T> b, Op op) where T : unmanaged, INumberBase<T>
        {
            for (int j = 0; j < b.Columns && borrows; j++)
                Vectors.Conjugate(b.Column(j));
            (borrows ? twin!.own : own).SolveAny(b, op);
            for (int j = 0; j < b.Columns && borrows; j++)
                Vectors.Conjugate(b.Column(j));
        }
    }
}
