using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// K − λM where M is semidefinite, or else K is definite, as in buckling. That matrix is the metric in which the
/// eigenvectors are orthogonal. The eigenvalues are real, and inertia numbers them. Once warm, it allocates nothing.
/// </summary>
internal sealed class DefinitePencil<T> : IDefinitePencil<T> where T : unmanaged, INumberBase<T>
{
    // So many entries in a row mean a mesh in three dimensions, whose factors dwarf the basis.
    private const int RowOfASolid = 40;

    private readonly Factorization<T> factors;
    private readonly InertiaCounter counter;
    private readonly Definiteness definiteness;
    private readonly NativeMatrix<double> units;
    private PencilTerms terms = null!;
    private ConvergenceMonitor monitor = null!;

    public DefinitePencil(Workspace workspace)
    {
        factors = new(workspace, Scalar.IsComplex<T>() ? null : true);
        counter = new(workspace);
        definiteness = new(workspace, counter);
        units = workspace.Matrix<double>();
    }

    public int Order => terms.Matrices[0].Rows;

    public double Shift { get; private set; }

    public bool MassIsMetric { get; private set; }

    /// <summary>Whether the metric is not shown to be definite, so that it may be blind to some vectors.</summary>
    public bool MayBeSingular { get; private set; }

    /// <summary>
    /// The lowest decile of |Kᵢᵢ / Mᵢᵢ|, which penalties do not move. The upper eigenvalues are of this size.
    /// </summary>
    public double Scale { get; private set; }

    public double Length { get; private set; }

    /// <summary>For each unknown, the size at which it weighs 1 in the metric; 0 if it weighs nothing.</summary>
    public ReadOnlySpan<double> Units => units.Span;

    /// <summary>The columns that a solve takes in little more time than one, since it waits to read the factors.</summary>
    public int FreeColumns
    {
        get
        {
            foreach (Matrix term in terms.Forms)
            {
                if (term is SparseMatrix<double> sparse && sparse.Values.Length >= (long)RowOfASolid * sparse.Rows)
                    return BlockLanczos<T>.WidestBlock;
            }
            MatrixStructure structure = new Combination<double>(terms.Forms, terms.Mass).Structure;
            return structure is MatrixStructure.Diagonal or MatrixStructure.Tridiagonal ? 2 : 4;
        }
    }

    private int Copies => terms.IsReal ? 1 : 2;

    /// <summary>Returns false if the pencil is not definite. The terms may change their sign.</summary>
    public bool TryBind(PencilTerms pencil, ConvergenceMonitor watcher)
    {
        (terms, monitor, Shift) = (pencil, watcher, double.NaN);
        Signature signature = Test(terms.Mass);
        MassIsMetric = signature.Sign != 0;
        if (!MassIsMetric && !(signature = Test(terms.Stiffness)).IsDefinite)
            return false;
        if (signature.Sign < 0)
            terms.Negate();
        MayBeSingular = !signature.IsDefinite;

        using var scratch = Scratch.Open();
        Span<double> ratios = scratch.Vector<double>(Order * Copies), sizes = units.Resize(Order);
        Definiteness.WriteDiagonal(terms.Forms, MassIsMetric ? terms.Stiffness : terms.Mass, ratios);
        int count = 0;
        for (int i = 0; i < sizes.Length; i++)
        {
            double metric = Math.Abs(definiteness.Diagonal[i * Copies]), other = Math.Abs(ratios[i * Copies]);
            sizes[i] = metric == 0 ? 0 : 1 / Math.Sqrt(metric);
            if ((MassIsMetric ? other / metric : metric / other) is var ratio && double.IsNormal(ratio))
                ratios[count++] = ratio;
        }
        Length = count == 0 ? 1 : double.MaxValue;
        foreach (double ratio in ratios[..count])
            Length = Math.Min(Length, ratio);
        Scale = count == 0 ? 1 : LowestDecile(ratios[..count]);
        return true;
    }

    /// <summary>Returns false if a pivot was exactly zero.</summary>
    public bool Factor(double shift)
    {
        using var scratch = Scratch.Open();
        monitor.CountFactorizations(1);
        Shift = double.NaN;
        bool regular = factors.Factor(terms.Matrices, Coefficients(shift, scratch));
        Shift = regular ? shift : double.NaN;
        return regular;
    }

    /// <summary>
    /// Whether K − σM is regular to working precision, as it is not if K and M have a common null vector.
    /// </summary>
    public bool SolvesHaveDigits()
    {
        using var scratch = Scratch.Open();
        return factors.SolvesHaveDigits(terms.Matrices, Coefficients(Shift, scratch));
    }

    /// <summary>The number at the shift, if that comes almost free.</summary>
    public int? NumberAtShift() =>
        !Scalar.IsComplex<T>() ? Signed(Shift, factors.Ldlt?.CountNegative() ?? CountNegative(Shift)) : null;

    /// <summary>A number that grows by 1 at each eigenvalue.</summary>
    public int NumberAt(double point)
    {
        monitor.CountFactorizations(1);
        return Signed(point, CountNegative(point));
    }

    public void ApplyMetric(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y) =>
        Apply(MassIsMetric ? terms.Mass : terms.Stiffness, x, y);

    public void ApplyMass(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y) => Apply(terms.Mass, x, y);

    public void Solve(MatrixSpan<T> b)
    {
        monitor.CountApplications(b.Columns);
        factors.Solve(b);
    }

    public void WriteResiduals(ReadOnlyMatrixSpan<T> x, Span<Mode> modes, MatrixSpan<T> residuals)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> products = scratch.Matrix<T>(Order, x.Columns);
        Span<double> sizes = scratch.Vector<double>(x.Columns);
        residuals.Clear();
        foreach (ref Mode mode in modes)
            (mode.Slope, mode.Blur, mode.Uncertainty) = (0, 0, 0);
        for (int t = 0; t < terms.Matrices.Length; t++)
        {
            WriteSizes(terms.Matrices[t], x, sizes, products);
            MultiplyAccurately(t, x, products);
            for (int c = 0; c < modes.Length; c++)
            {
                ref Mode mode = ref modes[c];
                double weight = Scalar.Epsilon * (Math.Abs(terms.Stiffness[t]) + Math.Abs(mode.Value * terms.Mass[t]));
                Vectors.Add<T>(Coefficient(t, terms.Stiffness[t] - mode.Value * terms.Mass[t]), products.Column(c),
                    residuals.Column(c));
                mode.Slope += Scalar.Real(Coefficient(t, terms.Mass[t]) * Vectors.Dot<T>(x.Column(c),
                    products.Column(c)));
                mode.Blur += weight * sizes[c];
                mode.Uncertainty += weight * Sizes.Dot<T>(x.Column(c), products.Column(c));
            }
        }
        foreach (ref Mode mode in modes)
            (mode.Blur, mode.Uncertainty) = (mode.Blur / Math.Abs(mode.Slope), mode.Uncertainty / Math.Abs(mode.Slope));
    }

    /// <summary>That of an even sample, which need not be sorted whole.</summary>
    private static double LowestDecile(Span<double> values)
    {
        const int Sample = 255, Deciles = 10;
        int count = Math.Min(values.Length, Sample);
        for (int i = 0; i < count; i++)
            values[i] = values[(int)((long)i * values.Length / count)];
        values[..count].Sort();
        return values[count / Deciles];
    }

    /// <summary>|x|ᵀ |A| |x| for each column.</summary>
    private static void WriteSizes(Matrix matrix, ReadOnlyMatrixSpan<T> x, Span<double> sizes, MatrixSpan<T> spare)
    {
        using var scratch = Scratch.Open();
        if (matrix is SparseMatrix<double> sparse)
        {
            SparsePanel.Multiply(sparse, 1, x, 0, spare, Summation.OfSizes);
            for (int c = 0; c < sizes.Length; c++)
                sizes[c] = Sizes.Dot<T>(x.Column(c), spare.Column(c));
            return;
        }
        Span<double> entries = scratch.Vector<double>(x.Rows), sums = scratch.Vector<double>(x.Rows);
        for (int c = 0; c < sizes.Length; c++)
        {
            Sizes.Of(x.Column(c), entries);
            sums.Clear();
            matrix.AddSizes(Op.None, 1, entries, sums);
            sizes[c] = Vectors.Dot<double>(entries, sums);
        }
    }

    private void MultiplyAccurately(int term, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> products)
    {
        if (terms.Matrices[term] is SparseMatrix<double> sparse)
        {
            SparsePanel.Multiply(sparse, terms.IsImaginary[term] ? -1 : 1, x, 0, products, Summation.Accurate);
            return;
        }
        for (int c = 0; c < x.Columns; c++)
            terms.Matrices[term].MultiplyAccurately(x.Column(c), products.Column(c));
    }

    /// <summary>The adjoint is the same matrix, and its product is the faster one in compressed columns.</summary>
    private void Apply(ReadOnlySpan<double> weights, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        T old = T.Zero;
        for (int t = 0; t < weights.Length; t++)
        {
            if (weights[t] == 0)
                continue;
            terms.Matrices[t].Multiply(Op.Adjoint, Scalar.Conjugate(Coefficient(t, weights[t])), x, old, y);
            old = T.One;
        }
    }

    private T Coefficient(int term, double weight) =>
        Scalar.From<T>(terms.IsImaginary[term] ? new Complex(0, weight) : weight);

    private Span<T> Coefficients(double point, Scratch scratch)
    {
        Span<T> coefficients = scratch.Vector<T>(terms.Matrices.Length);
        for (int t = 0; t < coefficients.Length; t++)
            coefficients[t] = Coefficient(t, terms.Stiffness[t] - point * terms.Mass[t]);
        return coefficients;
    }

    private int CountNegative(double point)
    {
        using var scratch = Scratch.Open();
        Span<double> weights = scratch.Copy<double>(terms.Stiffness).Column(0);
        Vectors.Add<double>(-point, terms.Mass, weights);
        return counter.CountNegative(terms.Forms, weights) / Copies;
    }

    /// <summary>With a definite K, the negative eigenvalues of K − λM count outwards from 0.</summary>
    private int Signed(double point, int negative) => MassIsMetric || point > 0 ? negative : -negative;

    private Signature Test(double[] weights)
    {
        Signature signature = definiteness.Of(terms.Forms, weights);
        monitor.CountFactorizations(definiteness.Factorizations);
        return signature;
    }
}
