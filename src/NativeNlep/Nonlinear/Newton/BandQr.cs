using System.Runtime.CompilerServices;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Q and R of a real or complex matrix, acting on complex vectors.</summary>
internal interface IQrFactors
{
    /// <summary>Factors Σ cᵢ Aᵢ, whose norm is about 1. Returns false if a diagonal entry of R was zero, and has given way to a tiny one.</summary>
    bool Factor(Matrix[] terms, ReadOnlySpan<Complex> coefficients);

    void MultiplyQ(Span<Complex> x, bool adjoint);

    void SolveR(Span<Complex> x, bool adjoint);
}

/// <summary>
/// Householder QR without pivoting of a matrix with p diagonals below the main one and q above it. R has p + q above it, and Q stays a product of
/// reflectors, stored as by LAPACK. A narrow band is taken a column at a time, and a wide one in panels with matrix products.
/// </summary>
internal sealed class BandQr<T> : IQrFactors where T : unmanaged, INumberBase<T>
{
    // The matrix has norm 1. A pivot whose square could underflow in a solve gives way to one well below rounding.
    private const double ZeroPivot = 1e-100, TinyPivot = 1e-4 * Scalar.Epsilon;

    // A sum of squares below this has lost digits to underflow, and its column needs no reflection.
    private const double LeastSquare = 1e-280;

    private const int Panel = 32, PanelsFrom = 24;

    // Entry (i, j) lies at origin + i + j · stride, in the layout of a band or of a dense matrix.
    private readonly NativeMatrix<T> storage, taus;
    private readonly int n, lower, upper, origin, stride;

    public BandQr(Workspace workspace, int order, int p, int q)
    {
        (n, lower, upper, storage, taus) = (order, p, (int)Math.Min((long)p + q, order - 1), workspace.Matrix<T>(), workspace.Matrix<T>());
        int margin = p >= PanelsFrom ? Panel : 0, height = (int)Math.Min((long)lower + upper + 1 + 2 * margin, n);
        (origin, stride) = height == n ? (0, n) : (upper + margin, height - 1);
        storage.Reshape(height, n);
        taus.Resize(n);
    }

    public bool Factor(Matrix[] terms, ReadOnlySpan<Complex> coefficients)
    {
        storage.Span.Clear();
        EntryMap<T> entries = stride == n ? EntryMap<T>.Dense(storage.View) : EntryMap<T>.BandByColumns(storage.View, origin);
        for (int i = 0; i < terms.Length; i++)
            terms[i].AddTo(Scalar.From<T>(coefficients[i]), entries);
        if (lower < PanelsFrom)
            FactorByColumns();
        for (int j = 0; lower >= PanelsFrom && j < n; j += Panel)
            FactorPanel(j, Math.Min(Panel, n - j));
        bool regular = true;
        for (int j = 0; j < n; j++)
        {
            if (Scalar.Abs1(entries[j, j]) < ZeroPivot)
                (entries[j, j], regular) = (Scalar.From<T>(TinyPivot), false);
        }
        return regular;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplyQ(Span<Complex> x, bool adjoint)
    {
        ReadOnlySpan<T> a = storage.Span, tau = taus.Span;
        for (int step = 0; step < n; step++)
        {
            int j = adjoint ? step : n - 1 - step;
            ReadOnlySpan<T> v = a.Slice(At(j + 1, j), Math.Min(lower, n - 1 - j));
            Span<Complex> rest = x.Slice(j + 1, v.Length);
            Complex sum = x[j];
            for (int i = 0; i < v.Length; i++)
                sum += Scalar.Times(Scalar.Conjugate(v[i]), rest[i]);
            x[j] -= sum = Flush(Scalar.Times(adjoint ? Scalar.Conjugate(tau[j]) : tau[j], sum));
            for (int i = 0; i < v.Length; i++)
                rest[i] -= Scalar.Times(v[i], sum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveR(Span<Complex> x, bool adjoint)
    {
        ReadOnlySpan<T> a = storage.Span;
        for (int step = 0; step < n; step++)
        {
            int j = adjoint ? step : n - 1 - step, top = Math.Max(j - upper, 0);
            ReadOnlySpan<T> r = a.Slice(At(top, j), j - top);
            Span<Complex> above = x[top..j];
            T pivot = Reciprocal(a[At(j, j)]);
            Complex entry = x[j];
            for (int i = 0; adjoint && i < r.Length; i++)
                entry -= Scalar.Times(Scalar.Conjugate(r[i]), above[i]);
            x[j] = entry = Flush(Scalar.Times(adjoint ? Scalar.Conjugate(pivot) : pivot, entry));
            for (int i = 0; !adjoint && i < r.Length; i++)
                above[i] -= Scalar.Times(r[i], entry);
        }
    }

    // A solution that decays along the band would run into subnormal numbers, which are slow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Flush(Complex value) => Scalar.Abs1(value) < 1 / StoppingTest.Huge ? default : value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Square(T value) => Scalar.Real(value * Scalar.Conjugate(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Reciprocal(T value) => Scalar.IsComplex<T>() ? Scalar.Times(1 / Square(value), Scalar.Conjugate(value)) : T.One / value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int At(int row, int column) => origin + row + column * stride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorByColumns()
    {
        Span<T> a = storage.Span, tau = taus.Span;
        for (int j = 0; j < n; j++)
        {
            Span<T> v = a.Slice(At(j, j), Math.Min(lower + 1, n - j));
            double below = 0;
            for (int i = 1; i < v.Length; i++)
                below += Square(v[i]);
            tau[j] = T.Zero;
            if (below < LeastSquare)
                continue;
            double beta = -Math.CopySign(Math.Sqrt(below + Square(v[0])), Scalar.Real(v[0]));
            T head = v[0] - Scalar.From<T>(beta), factor = Reciprocal(head), tauBar = Scalar.Conjugate(tau[j] = Scalar.Times(-1 / beta, head));
            v[0] = Scalar.From<T>(beta);
            for (int i = 1; i < v.Length; i++)
                v[i] *= factor;
            for (int c = j + 1, last = Math.Min(j + upper, n - 1); c <= last; c++)
            {
                Span<T> w = a.Slice(At(j, c), v.Length);
                T sum = w[0];
                for (int i = 1; i < v.Length; i++)
                    sum += Scalar.Conjugate(v[i]) * w[i];
                w[0] -= sum *= tauBar;
                for (int i = 1; i < v.Length; i++)
                    w[i] -= sum * v[i];
            }
        }
    }

    private MatrixSpan<T> Block(int row, int column, int rows, int columns) => new(storage.Span[At(row, column)..], rows, columns, stride);

    /// <summary>The reflectors of a panel make I − V F Vᴴ, where the triangular F has the columns τⱼ (eⱼ − F Vᴴ vⱼ).</summary>
    private void FactorPanel(int j, int width)
    {
        using var scratch = Scratch.Open();
        int rows = Math.Min(lower + width, n - j), columns = Math.Min(upper, n - j - width);
        MatrixSpan<T> panel = Block(j, j, rows, width);
        Span<T> tau = taus.Span.Slice(j, width);
        Lapack.Geqrf(panel, tau);
        if (columns == 0)
            return;
        MatrixSpan<T> v = scratch.Copy<T>(panel), f = scratch.Matrix<T>(width, width), w = scratch.Matrix<T>(width, columns), rest = Block(j, j + width, rows, columns);
        for (int c = 0; c < width; c++)
        {
            v.Column(c)[..c].Clear();
            v[c, c] = T.One;
        }
        Dense.Multiply<T>(Op.Adjoint, Op.None, v, v, f);
        for (int c = 0; c < width; c++)
        {
            Blas.Trmm<T>(Side.Left, Triangle.Upper, Op.None, -tau[c], f[..c, ..c], f[..c, c..(c + 1)]);
            f[c, c] = tau[c];
        }
        Dense.Multiply<T>(Op.Adjoint, Op.None, v, rest, w);
        Blas.Trmm<T>(Side.Left, Triangle.Upper, Op.Adjoint, T.One, f, w);
        Dense.Multiply<T>(Op.None, Op.None, -T.One, v, w, T.One, rest);
    }
}
