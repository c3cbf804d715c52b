using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>Model reduction by rational Lanczos.</summary>
public static class ReducedModel
{
    /// <summary>
    /// The model of outputᴴ (zB − A)⁻¹ input that has an order for each point, and matches two Taylor coefficients at a point for each time that it is given.
    /// At infinity those are Markov parameters. The order is lower if a smaller model is exact.
    /// </summary>
    /// <exception cref="BreakdownException">A serious breakdown. Other points, or the same in another order, may avoid it.</exception>
    /// <exception cref="SingularProblemException">A point is an eigenvalue.</exception>
    public static ReducedModel<T> Interpolate<T>(Matrix a, Matrix? b, ReadOnlySpan<T> input, ReadOnlySpan<T> output, ReadOnlySpan<T> points) where T : unmanaged, INumberBase<T>
    {
        using var lanczos = new RationalLanczos<T>(a, b) { Rebiorthogonalize = true };
        using var cores = Cores.Use(0);
        Check.Shape<T>(input, a.Rows, 1);
        Check.Shape<T>(output, a.Rows, 1);
        Check.Finite<T>(input);
        Check.Finite<T>(output);
        Check.Length(points, 1);
        Homogeneous<T> first = RationalArnoldi<T>.Point(points[0], "A point");
        T[] v = input.ToArray(), w = output.ToArray();
        lanczos.Operator.Solve(first.Nu, -first.Mu, v);
        lanczos.Operator.Solve(first.Nu, -first.Mu, w, Op.Adjoint);
        lanczos.Start(v, w);
        lanczos.Extend(points[1..]);
        return lanczos.Reduce(input, output);
    }
}

/// <summary>A small system with the transfer function Outputᴴ (zB − A)⁻¹ Input.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed class ReducedModel<T> where T : unmanaged, INumberBase<T>
{
    internal ReducedModel(Matrix<T> a, Matrix<T> b, T[] input, T[] output) => (A, B, Input, Output) = (a, b, input, output);

    /// <summary>Wᴴ A V.</summary>
    public Matrix<T> A { get; }

    /// <summary>Wᴴ B V, which is the identity as far as the bases are biorthonormal.</summary>
    public Matrix<T> B { get; }

    /// <summary>Wᴴ times the input vector.</summary>
    public ReadOnlyMemory<T> Input { get; }

    /// <summary>Vᴴ times the output vector.</summary>
    public ReadOnlyMemory<T> Output { get; }

    /// <summary>The transfer function, which is infinite at an eigenvalue of the model.</summary>
    public Complex Transfer(Complex z)
    {
        if (!Complex.IsFinite(z))
            throw new ArgumentException($"The point is {z}, but must be finite.", nameof(z));
        using var scratch = Scratch.Open();
        int m = A.Rows;
        MatrixSpan<Complex> shifted = scratch.Matrix<Complex>(m, m);
        Span<Complex> state = scratch.Vector<Complex>(m), output = scratch.Vector<Complex>(m);
        Span<int> pivots = scratch.Vector<int>(m);
        shifted.Clear();
        A.AddTo(-Complex.One, shifted);
        B.AddTo(z, shifted);
        Vectors.Convert(Input.Span, state);
        Vectors.Convert(Output.Span, output);
        if (!Lapack.Getrf(shifted, pivots).Succeeded)
            return double.PositiveInfinity;
        Lapack.Getrs<Complex>(Op.None, shifted, pivots, state);
        return Vectors.Dot<Complex>(output, state);
    }
}
