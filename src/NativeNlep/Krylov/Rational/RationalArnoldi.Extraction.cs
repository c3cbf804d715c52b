using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// Approximate eigenpairs from the range of V K, on which the decomposition gives the action of B⁻¹A.
public sealed partial class RationalArnoldi<T>
{
    private RationalPencil<T>? projected;

    /// <summary>The finite Ritz pairs of B⁻¹A, smallest residual first: B⁻¹A x − θx is orthogonal to the range of V K.</summary>
    public IReadOnlyList<Eigenpair> RitzPairs() => [.. Extract(Homogeneous<T>.Infinity).OrderBy(pair => pair.Residual)];

    /// <summary>
    /// The finite harmonic Ritz pairs, nearest the target τ first: B⁻¹A x − θx is orthogonal to the range of V (H − τK).
    /// Inside the spectrum they do not come near the target before they converge, as Ritz values can.
    /// </summary>
    public IReadOnlyList<Eigenpair> HarmonicRitzPairs(T target) =>
        [.. Extract(Point(target, "The target")).OrderBy(pair => (pair.Value - Scalar.ToComplex(target)).Magnitude)];

    /// <summary>The pair with the vector V c, and its backward error on the operator itself.</summary>
    internal Eigenpair Pair(Complex value, ReadOnlySpan<Complex> coordinates) => Pair(value, Storage[.., ..coordinates.Length], coordinates);

    /// <summary>The same for other vectors than V.</summary>
    internal Eigenpair Pair(Complex value, ReadOnlyMatrixSpan<T> vectors, ReadOnlySpan<Complex> coordinates)
    {
        using var scratch = Scratch.Open();
        var x = new Complex[Order];
        Dense.Apply<T, Complex>(Op.None, 1, vectors, coordinates, 0, x.AsSpan());
        Vectors.Standardize(x);
        Span<Complex> residual = scratch.Vector<Complex>(Order), image = scratch.Vector<Complex>(Order);
        new Product(Operator, T.One, T.Zero).ApplyToComplex(x, residual);
        MultiplyByB(x, image);
        Vectors.Add<Complex>(-value, image, residual);
        double norm = Vectors.Norm<Complex>(residual);

        // For A = 0 a value that is rounding error must not have the backward error 1.
        return new(value, x, norm == 0 ? 0 : norm / (Math.Max(Norms.A, 1e-9 * Scale * Norms.B) + value.Magnitude * Norms.B));
    }

    internal void MultiplyByB(ReadOnlySpan<Complex> x, Span<Complex> y) => new Product(Operator, T.Zero, T.One).ApplyToComplex(x, y);

    private List<Eigenpair> Extract(Homogeneous<T> target)
    {
        using var use = Started().Workspace.Enter();
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        var pairs = new List<Eigenpair>(Size);
        if (Size == 0)
            return pairs;
        MatrixSpan<T> turn = scratch.Matrix<T>(Size + 1, Size + 1);
        MatrixSpan<Complex> turned = scratch.Matrix<Complex>(Size + 1, Size), coordinates = scratch.Matrix<Complex>(Size + 1, Size);
        (projected ??= new(Workspace)).Assign(Pencil.H, Pencil.K);
        projected.Aim(target, turn);
        projected.RayleighRitz();
        projected.RitzVectors(turned, scratch.Vector<double>(Size));
        Dense.Apply<T, Complex>(Op.None, 1, turn, turned, 0, coordinates);
        for (int j = 0; j < Size; j++)
        {
            if (Complex.IsFinite(projected.RitzValue(j)))
                pairs.Add(Pair(projected.RitzValue(j), coordinates.Column(j)));
        }
        return pairs;
    }

    private sealed class Product(IPencilOperator<T> pencil, T alpha, T beta) : ILinearOperator<T>
    {
        public int Order => pencil.Order;

        public void Apply(ReadOnlySpan<T> x, Span<T> y) => pencil.Apply(alpha, beta, x, y);
    }
}
