using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// A − μB of two operator determinants, as the judge sees it. That is no determinant itself and has no factors, so its
/// candidates must bring their left vectors.
/// </summary>
internal sealed class DeterminantSystem<TEntry>(OperatorDeterminant<TEntry> a, OperatorDeterminant<TEntry> b) : EigenSystem
    where TEntry : unmanaged, INumberBase<TEntry>
{
    private readonly Equation equation = new(a, b);

    public override int Parameters => 1;

    public override double FactorizationCost => double.PositiveInfinity;

    public override bool IsIterative => true;

    public override EigenEquation this[int index] => equation;

    public override IEquationFactors Factors(int index, int thread) =>
        throw new InvalidOperationException("A shifted pencil of determinants cannot be factored.");

    public override double Length(int parameter) => Scalar.Epsilon * equation.NormA / equation.NormB;

    /// <summary>The pair as the user gets it.</summary>
    public Eigenpair Pair(EigenvalueSet set, int index, bool withLeft)
    {
        using var scratch = Scratch.Open();
        Complex mu = set.Value(index);
        MatrixSpan<Complex> images = scratch.Matrix<Complex>(equation.Order, 2);
        equation.Apply<Complex>(Op.None, [mu], set.Right(index), images);
        double residual = Vectors.Norm<Complex>(images.Column(0)) / Math.Max(equation.Norm(mu), double.Epsilon);
        Complex[]? y = withLeft && set[index].HasLeft ? set.Left(index).ToArray() : null;
        return new(mu, set.Right(index).ToArray(), residual)
        {
            Uncertainty = set.Uncertainty(index)[0],
            LeftVector = y,
            ConditionNumber = y is null ? null : 1 / Vectors.Dot<Complex>(y, images.Column(1)).Magnitude,
        };
    }

    private sealed class Equation(OperatorDeterminant<TEntry> a, OperatorDeterminant<TEntry> b) : EigenEquation
    {
        public double NormA { get; } = a.Norm;

        public double NormB { get; } = b.Norm;

        public override int Order => a.Orders.First * a.Orders.Second;

        public override int Terms => 2;

        public double Norm(Complex mu) => NormA + mu.Magnitude * NormB;

        public override bool IsRealAt(ReadOnlySpan<Complex> point) => !Scalar.IsComplex<TEntry>();

        public override Op SymmetryAt(ReadOnlySpan<Complex> point) => Op.None;

        public override void Multiply<T>(Op op, ReadOnlySpan<T> x, MatrixSpan<T> products)
        {
            a.Apply(op, x, products.Column(0));
            b.Apply(op, x, products.Column(1));
        }

        public override void Combine<T>(Op op, ReadOnlySpan<Complex> point, ReadOnlySpan<T> x,
            ReadOnlyMatrixSpan<T> products, MatrixSpan<T> images)
        {
            Complex mu = op == Op.Adjoint ? Complex.Conjugate(point[0]) : point[0];
            products.Column(0).CopyTo(images.Column(0));
            Vectors.Add(Scalar.From<T>(-mu), products.Column(1), images.Column(0));
            products.Column(1).CopyTo(images.Column(1));
            Vectors.Scale(-T.One, images.Column(1));
        }

        // The Schur forms behind each step mix all entries, so only the norms count.
        public override double Rounding<T>(ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlySpan<T> y,
            ReadOnlyMatrixSpan<T> products, bool accurate) =>
            Scalar.Epsilon * Norm(point[0]) * Vectors.Norm(x) * Vectors.Norm(y);
    }
}
