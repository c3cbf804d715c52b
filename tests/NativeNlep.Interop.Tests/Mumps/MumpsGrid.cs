namespace NativeNlep.Interop.Tests;

/// <summary>The five-point Laplacian on p × q points as triplets, with a drift along the first axis that makes it nonsymmetric.</summary>
internal sealed class MumpsGrid<T>(int p, int q, bool symmetric, double drift = 0) where T : unmanaged, INumberBase<T>
{
    private readonly (int Row, int Column, double Value)[] entries =
    [
        .. Enumerable.Range(0, p * q).SelectMany(k =>
            new (bool Inside, int Step, double Value)[] { (true, 0, 4), (k % p > 0, -1, -1 - drift), (k % p < p - 1, 1, -1 + drift), (k >= p, -p, -1), (k < p * q - p, p, -1) }
                .Where(next => next.Inside).Select(next => (k, k + next.Step, next.Value))),
    ];

    private IEnumerable<(int Row, int Column, double Value)> Given => entries.Where(entry => !symmetric || entry.Row >= entry.Column);

    /// <summary>The eigenvalues without drift.</summary>
    public IEnumerable<double> Spectrum() =>
        Enumerable.Range(0, p * q).Select(k => 4 - 2 * Math.Cos(Math.PI * (k % p + 1) / (p + 1)) - 2 * Math.Cos(Math.PI * (k / p + 1) / (q + 1)));

    public Mumps<T> Analyzed(MumpsSettings? settings = null)
    {
        var mumps = new Mumps<T>((settings ?? new()) with { Symmetric = symmetric });
        mumps.Analyze(p * q, [.. Given.Select(entry => entry.Row)], [.. Given.Select(entry => entry.Column)]);
        return mumps;
    }

    public T[] Values(T shift) => [.. Given.Select(entry => Value(entry, shift))];

    /// <summary>Solves for the image of a known X, in columns with gaps between them, and gives the largest error.</summary>
    public double SolveError(Mumps<T> mumps, T shift, Op op, int columns)
    {
        int n = p * q, stride = n + 2;
        T[] x = [.. Enumerable.Range(0, stride * columns).Select(k => k % stride < n ? Scalar.From<T>(new Complex(Math.Sin(k), Math.Cos(3 * k))) : T.Zero)];
        var b = new T[x.Length];
        foreach ((int Row, int Column, double Value) entry in entries)
        {
            (int to, int from) = op == Op.None ? (entry.Row, entry.Column) : (entry.Column, entry.Row);
            for (int start = 0; start < x.Length; start += stride)
                b[start + to] += Value(entry, op == Op.Adjoint ? Scalar.Conjugate(shift) : shift) * x[start + from];
        }
        mumps.Solve(op, new(b, n, columns, stride));
        return b.Zip(x, (found, exact) => Scalar.Abs(found - exact)).Aggregate(Math.Max);
    }

    private static T Value((int Row, int Column, double Value) entry, T shift) => Scalar.From<T>(entry.Value) - (entry.Row == entry.Column ? shift : T.Zero);
}
