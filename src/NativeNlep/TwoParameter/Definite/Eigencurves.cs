using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The real eigenvalues λ of one pencil, known at least by how many lie below any number.</summary>
internal interface ISpectrum
{
    int Order { get; }

    /// <summary>The size of a typical one.</summary>
    double Extent { get; }

    int Below(double lambda);
}

/// <summary>The eigenvalues λ of one equation of a definite problem, as curves over μ. They are numbered from the lowest.</summary>
internal abstract class Eigencurves(DefiniteEquation equation) : ISpectrum
{
    // Keeps shares of the extent clear of underflow where A − μC vanishes.
    private const double LeastExtent = 1e-280;

    public int Order => equation.Order;

    public double Extent => Math.Max(Equation.Matrices.Size(0, Mu) / Equation.Matrices.Typical.B, LeastExtent);

    protected DefiniteEquation Equation => equation;

    protected double Mu { get; private set; }

    /// <summary>Goes to a μ. Where only counts follow, that may be cheaper.</summary>
    public void MoveTo(double mu, bool countsOnly)
    {
        Mu = mu;
        Moved(countsOnly);
    }

    public abstract int Below(double lambda);

    /// <summary>One curve's λ and dλ/dμ here. A good guess saves work. Returns NaN if it cannot be found.</summary>
    public abstract (double Lambda, double Slope) Curve(int rank, double guess);

    /// <summary>Whether every curve that could meet one of the other equation's here behaves as those of a symmetric equation do.</summary>
    public virtual bool IsSoundBeside(ISpectrum other) => true;

    protected virtual void Moved(bool countsOnly) { }
}

/// <summary>One curve at one μ: its λ, dλ/dμ, and the imaginary part that λ should not have. Points sort by λ.</summary>
internal readonly record struct CurvePoint(double Lambda, double Slope, double Imaginary) : IComparable<CurvePoint>
{
    public int CompareTo(CurvePoint other) => (Lambda, Slope, Imaginary).CompareTo((other.Lambda, other.Slope, other.Imaginary));
}

/// <summary>All curves at once, from the eigenvalues of L⁻¹(A − μC)L⁻ᵀ, where L Lᵀ = ±B.</summary>
internal sealed class DenseCurves : Eigencurves
{
    // The error of a slope, as a share of the steepest, and by how much more than that a curve may have moved.
    private const double SlopeError = 1e-9, Overshoot = 1.5;

    private readonly NativeMatrix<double> a, c;
    private readonly NativeMatrix<CurvePoint> curves;
    private readonly Workspace workspace;
    private readonly int side;
    private readonly double separatingSlope;

    /// <summary>Makes the curves of an equation whose slopes should lie on one side of a number.</summary>
    public DenseCurves(DefiniteEquation equation, int side, double separatingSlope, Workspace workspace) : base(equation)
    {
        (this.workspace, this.side, this.separatingSlope) = (workspace, side, separatingSlope);
        (a, c, curves) = (workspace.Matrix<double>(), workspace.Matrix<double>(), workspace.Matrix<CurvePoint>());
        using var scratch = Scratch.Open();
        MatrixSpan<double> factor = scratch.Matrix<double>(Order, Order);
        factor.Clear();
        equation.Matrices.B.AddTo<double>(equation.Sign, factor);
        workspace.StopIfCancelled();
        Lapack.Potrf(Triangle.Lower, factor);
        foreach ((Matrix source, NativeMatrix<double> reduced) in (ReadOnlySpan<(Matrix, NativeMatrix<double>)>)[(equation.Matrices.A, a), (equation.Matrices.C, c)])
        {
            workspace.StopIfCancelled();
            source.CopyTo(reduced.Reshape(Order, Order));
            Blas.Trsm<double>(Side.Left, Triangle.Lower, Op.None, equation.Sign, factor, reduced.View);
            Blas.Trsm(Side.Right, Triangle.Lower, Op.Transpose, 1.0, factor, reduced.View);
        }
    }

    public override int Below(double lambda) => ~curves.Span.BinarySearch(new CurvePoint(lambda, double.NegativeInfinity, 0));

    public override (double Lambda, double Slope) Curve(int rank, double guess) =>
        curves.Span[rank].Imaginary == 0 ? (curves.Span[rank].Lambda, curves.Span[rank].Slope) : (double.NaN, double.NaN);

    public override bool IsSoundBeside(ISpectrum other)
    {
        double steepest = Dense.Largest<double>(c.View) + Math.Abs(separatingSlope);
        foreach ((double lambda, double slope, double imaginary) in curves.Span)
        {
            if (Equation.IsSymmetric || (imaginary == 0 && side * (slope - separatingSlope) >= -SlopeError * steepest))
                continue;

            // A curve that misbehaves does no harm if it is further from the other spectrum than μ can have carried it.
            double reach = Math.Abs(imaginary) + Overshoot * Math.Abs(Mu) * steepest;
            if (other.Below(lambda + reach) > 0 && other.Below(lambda - reach) < other.Order)
                return false;
        }
        return true;
    }

    /// <summary>Writes the curves at any μ, by rank. Several threads may call this at once.</summary>
    public void Compute(double mu, bool countsOnly, Span<CurvePoint> points)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> matrix = scratch.Copy<double>(a.View), left = matrix, right = matrix, image = scratch.Matrix<double>(Order, Order);
        Span<Complex> values = scratch.Vector<Complex>(Order);
        Dense.Add(-mu, c.View, matrix);
        workspace.StopIfCancelled();
        if (Equation.IsSymmetric)
        {
            Span<double> real = scratch.Vector<double>(Order);
            Lapack.Syevd(Triangle.Lower, matrix, real, vectors: !countsOnly);
            Vectors.Convert<double, Complex>(real, values);
        }
        else
        {
            left = scratch.Matrix<double>(Order, Order);
            SchurForm.Decompose(matrix, values, left);
            workspace.StopIfCancelled();
            if (TryRealCurves(matrix, left, values, points))
                return;
            right = scratch.Copy<double>(left);
            Lapack.Trevc(Side.Left, matrix, left, backTransform: true);
            Lapack.Trevc(Side.Right, matrix, right, backTransform: true);
        }

        bool slopes = !countsOnly || !Equation.IsSymmetric;
        if (slopes)
            Dense.Multiply(c.View, right, image);
        for (int i = 0; i < Order; i++)
        {
            double slope = slopes ? -Vectors.Dot<double>(left.Column(i), image.Column(i)) / Vectors.Dot<double>(left.Column(i), right.Column(i)) : 0;
            points[i] = new(values[i].Real, double.IsFinite(slope) ? slope : -side * double.MaxValue, values[i].Imaginary);
        }
        points.Sort();
    }

    protected override void Moved(bool countsOnly) => Compute(Mu, countsOnly, curves.Resize(Order));

    /// <summary>
    /// From a Schur form Z T Zᵀ with distinct real eigenvalues. With the eigenvectors X of T the slopes are the diagonal of −X⁻¹ Zᵀ C Z X,
    /// and X is found a row at a time, in far longer vectors than <c>trevc</c> works with.
    /// </summary>
    private bool TryRealCurves(ReadOnlyMatrixSpan<double> t, ReadOnlyMatrixSpan<double> z, ReadOnlySpan<Complex> values, Span<CurvePoint> points)
    {
        const double LargestEntry = 1e4;
        if (!Vectors.IsReal(values))
            return false;
        using var scratch = Scratch.Open();
        MatrixSpan<double> transposed = scratch.Matrix<double>(Order, Order), image = scratch.Matrix<double>(Order, Order), slopes = scratch.Matrix<double>(Order, Order);
        Dense.SetIdentity(transposed);
        Dense.Copy(Op.Transpose, t, image);
        for (int i = Order - 2; i >= 0; i--)
        {
            Span<double> row = transposed.Column(i)[(i + 1)..];
            Blas.Gemv<double>(Op.None, 1, transposed[(i + 1).., (i + 1)..], image.Column(i)[(i + 1)..], 0, row);
            for (int j = 0; j < row.Length; j++)
                row[j] /= values[i + 1 + j].Real - values[i].Real;
        }
        if (!(Dense.Largest<double>(transposed) < LargestEntry))
            return false;
        Dense.Multiply(Op.None, Op.Transpose, z, transposed, slopes);
        Dense.Multiply(c.View, slopes, image);
        Dense.Multiply(Op.Transpose, Op.None, z, image, slopes);
        Blas.Trsm<double>(Side.Left, Triangle.Lower, Op.Transpose, -1, transposed, slopes, unitDiagonal: true);
        for (int i = 0; i < Order; i++)
            points[i] = new(values[i].Real, slopes[i, i], 0);
        points.Sort();
        return true;
    }
}
