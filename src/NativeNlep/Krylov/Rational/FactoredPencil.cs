using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>A pencil of matrices that keeps one factorization for each pole. Threads may solve at once; those with the same pole take turns.</summary>
internal sealed class FactoredPencil<T> : IPencilOperator<T> where T : unmanaged, INumberBase<T>
{
    // A solve that grows by less than this, beside the norm of the matrix, is not suspected of a singular one.
    private const double SuspectGrowth = 1e11;

    private readonly Matrix a, b;
    private readonly bool standard;
    private readonly Workspace workspace;
    private readonly List<Shifted> cache = [];
    private int inUse, factorizations;

    /// <summary>Without B, the identity takes its place. The matrices may be real although <typeparamref name="T"/> is complex.</summary>
    public FactoredPencil(Matrix a, Matrix? b, Workspace workspace)
    {
        ArgumentNullException.ThrowIfNull(a);
        (this.a, this.b, this.workspace, standard) = (a, b ?? Matrix.Identity<double>(a.Rows), workspace, b is null);
        Order = Matrix.CommonOrder((a, "A"), (this.b, "B"));
        a.RequireRoomIn<T>();
        this.b.RequireRoomIn<T>();
        a.RequireFinite("A");
        this.b.RequireFinite("B");
        Norms = (a.Norm(), this.b.Norm());
    }

    public int Order { get; }

    public (double A, double B) Norms { get; }

    /// <summary>How many matrices have been factored.</summary>
    public int Factorizations => factorizations;

    /// <summary>Drops the factors. Their memory and analyses serve the next poles.</summary>
    public void Forget() => inUse = 0;

    public void Apply(T alpha, T beta, ReadOnlySpan<T> x, Span<T> y, Op op = Op.None)
    {
        if (op == Op.Adjoint)
            (alpha, beta) = (Scalar.Conjugate(alpha), Scalar.Conjugate(beta));
        if (T.IsZero(alpha))
            y.Clear();
        else
            a.Multiply<T>(op, alpha, x, T.Zero, y);
        if (T.IsZero(beta))
            return;
        if (standard)
            Vectors.Add(beta, x, y);
        else
            b.Multiply<T>(op, beta, x, T.One, y);
    }

    /// <exception cref="SingularProblemException">The pole is an eigenvalue.</exception>
    public void Solve(T alpha, T beta, Span<T> x, Op op = Op.None)
    {
        if (standard && T.IsZero(alpha))
        {
            Vectors.Scale(T.One / (op == Op.Adjoint ? Scalar.Conjugate(beta) : beta), x);
            return;
        }
        Shifted shifted = Find(alpha, beta);

        // Poles that the caller holds to be distinct can round to one, as they do when seen from a far shift.
        using Lock.Scope turn = shifted.Turn.EnterScope();
        if (!shifted.IsFactored)
        {
            Interlocked.Increment(ref factorizations);
            shifted.Factor(a, b);
        }
        double before = Vectors.Largest<T>(x);
        shifted.Solve(x, op);
        double growth = Vectors.Largest<T>(x) * (Scalar.Abs(alpha) * Norms.A + Scalar.Abs(beta) * Norms.B);
        if (!(growth <= SuspectGrowth * before))
            shifted.Examine(a, b);
        if (shifted.IsSingular)
        {
            throw new SingularProblemException(T.IsZero(alpha)
                ? "The pole at infinity is an eigenvalue: B is singular to working precision. Use finite poles."
                : FormattableString.Invariant($"The pole {T.Zero - beta / alpha} is an eigenvalue to working precision. Move it a little."));
        }
    }

    private Shifted Find(T alpha, T beta)
    {
        lock (cache)
        {
            for (int i = 0; i < inUse; i++)
            {
                if (cache[i].Alpha == alpha && cache[i].Beta == beta)
                    return cache[i];
            }
            if (inUse == cache.Count)
                cache.Add(new(workspace));
            cache[inUse].Start(alpha, beta);
            return cache[inUse++];
        }
    }

    /// <summary>The factors of αA + βB, which are real whenever that is.</summary>
    private sealed class Shifted(Workspace workspace)
    {
        private readonly Factorization<double> real = new(workspace);
        private readonly Factorization<T> general = new(workspace);
        private bool isReal, examined;

        public Lock Turn { get; } = new();

        public T Alpha { get; private set; }

        public T Beta { get; private set; }

        public bool IsFactored { get; private set; }

        public bool IsSingular { get; private set; }

        public void Start(T alpha, T beta) => (Alpha, Beta, IsFactored, examined) = (alpha, beta, false, false);

        public void Factor(Matrix a, Matrix b)
        {
            // Splitting complex vectors costs more than a real diagonal saves.
            isReal = !a.IsComplex && !b.IsComplex && a.Structure != MatrixStructure.Diagonal && Vectors.IsReal([Scalar.ToComplex(Alpha), Scalar.ToComplex(Beta)]);
            ReadOnlySpan<Matrix> terms = [a, b];
            Range used = T.IsZero(Alpha) ? 1.. : ..;
            IsSingular = !(isReal
                ? real.Factor(terms[used], ((ReadOnlySpan<double>)[Scalar.Real(Alpha), Scalar.Real(Beta)])[used])
                : general.Factor(terms[used], ((ReadOnlySpan<T>)[Alpha, Beta])[used]));
            IsFactored = true;
        }

        public void Solve(Span<T> x, Op op)
        {
            if (isReal)
                real.SolveAny<T>(x, op);
            else
                general.Solve(x, op);
        }

        public void Examine(Matrix a, Matrix b)
        {
            if (examined || IsSingular)
                return;
            examined = true;
            IsSingular = !(isReal ? real.SolvesHaveDigits([a, b], [Scalar.Real(Alpha), Scalar.Real(Beta)]) : general.SolvesHaveDigits([a, b], [Alpha, Beta]));
        }
    }
}
