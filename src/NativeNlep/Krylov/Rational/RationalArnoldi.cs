using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// Ruhe's rational Arnoldi method, and the decomposition A V K = B V H that it builds: V has orthonormal columns, one more than H and K.
/// Algorithm 2.1 of Berljafa and Güttel, "Parallelization of the rational Arnoldi algorithm". One thread may use it at a time.
/// </summary>
/// <example>
/// <code>
/// using var arnoldi = new RationalArnoldi&lt;double&gt;(a);
/// arnoldi.Start(b);
/// arnoldi.Extend(-1, -1, -10, double.PositiveInfinity);
/// IReadOnlyList&lt;Eigenpair&gt; pairs = arnoldi.RitzPairs();
/// </code>
/// </example>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>. Complex poles need the second, which also takes real matrices.</typeparam>
public sealed partial class RationalArnoldi<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> basis;
    private KrylovDecomposition<T>? lender;
    private SeededRandom random;
    private bool started;

    /// <summary>For the pencil (A, B), or without B for the matrix A. Each distinct pole is factored once, when it is first used.</summary>
    public RationalArnoldi(Matrix a, Matrix? b = null) : this(workspace => new FactoredPencil<T>(a, b, workspace)) { }

    /// <summary>For a pencil that does its own products and solves.</summary>
    public RationalArnoldi(IPencilOperator<T> pencil) : this(_ => new CheckedPencil<T>(pencil ?? throw new ArgumentNullException(nameof(pencil)))) { }

    /// <summary>For a solver that will <see cref="Borrow"/> the memory of the basis.</summary>
    internal RationalArnoldi(IPencilOperator<T> pencil, (double A, double B) norms) : this(_ => pencil, norms) { }

    private RationalArnoldi(Func<Workspace, IPencilOperator<T>> make, (double A, double B)? norms = null)
    {
        Operator = make(Workspace);
        Order = Operator.Order > 0 ? Operator.Order : throw new ArgumentException($"The order is {Operator.Order}, but must be at least 1.");
        Pencil = new(Workspace);
        (basis, triangle) = (Workspace.Matrix<T>(), Workspace.Matrix<T>());
        Norms = norms ?? (Operator as FactoredPencil<T>)?.Norms ?? (EstimateNorm(T.One, T.Zero), EstimateNorm(T.Zero, T.One));
    }

    /// <summary>The length of the vectors.</summary>
    public int Order { get; }

    /// <summary>The number of poles, which is that of the columns of H and K. It is at most <see cref="Order"/>, and then V's last column is zero.</summary>
    public int Size => Pencil.Size;

    /// <summary>
    /// The dimension at which the space was first found to be invariant, or 0 if it never was. The step that found it has a zero below the diagonal of
    /// both H and K, and V goes on with a random vector.
    /// </summary>
    public int InvariantDimension { get; private set; }

    /// <summary>The most threads to use; 0, the default, stands for all cores.</summary>
    public int Threads { get; init => field = SolverOptions.AtLeast(0, value, nameof(Threads)); }

    /// <summary>How many matrices have been factored; 0 for an operator, which keeps its own count.</summary>
    public int Factorizations => (Operator as FactoredPencil<T>)?.Factorizations ?? 0;

    /// <summary>The basis. Like H and K it is a view, which the next change or <see cref="Dispose"/> makes invalid.</summary>
    public ReadOnlyMatrixSpan<T> V => Started().Basis;

    /// <summary>The matrix on the side of B.</summary>
    public ReadOnlyMatrixSpan<T> H => Started().Pencil.H;

    /// <summary>The matrix on the side of A.</summary>
    public ReadOnlyMatrixSpan<T> K => Started().Pencil.K;

    internal Workspace Workspace { get; } = new(nameof(RationalArnoldi<>));

    internal IPencilOperator<T> Operator { get; }

    /// <summary>H and K, to be changed together with <see cref="Basis"/>.</summary>
    internal RationalPencil<T> Pencil { get; }

    internal MatrixSpan<T> Basis => Storage[.., ..(Size + 1)];

    /// <summary>The 1-norms of matrices, or estimates from below for an operator.</summary>
    internal (double A, double B) Norms { get; private set; }

    /// <summary>A size for the eigenvalues.</summary>
    internal double Scale => Norms is ( > 0, > 0) ? Norms.A / Norms.B : 1;

    private MatrixSpan<T> Storage => lender is null ? basis.View : lender.Basis;

    /// <summary>Begins a decomposition whose first basis vector is a positive multiple of the given one.</summary>
    /// <param name="vector">The start vector, which is copied.</param>
    /// <param name="keepFactorizations">False if the poles so far will not return, so that their memory can serve the new ones.</param>
    public void Start(ReadOnlySpan<T> vector, bool keepFactorizations = true)
    {
        using var use = Workspace.Enter();
        if (vector.Length != Order)
            throw new ArgumentException($"The start vector has {vector.Length} entries, but the order is {Order}.", nameof(vector));
        if (Check.FirstNonFinite(vector) is >= 0 and int bad)
            throw Check.NotFinite("The start vector", vector[bad], bad, 0);
        if (Vectors.Largest(vector) == 0)
            throw new ArgumentException("The start vector is zero.", nameof(vector));
        if (!keepFactorizations)
            (Operator as FactoredPencil<T>)?.Forget();
        Clear(Math.Max(Pencil.Capacity, 1), seed: Order);
        basis.Reshape(Order, Pencil.Capacity + 1);
        vector.CopyTo(Basis.Column(0));
        Vectors.Scale(Dense.ScaleToUnit(Vectors.Largest(vector)), Scalar.Parts(Basis.Column(0)));
        Vectors.Normalize(Basis.Column(0));
    }

    /// <summary>Adds a basis vector for each pole, which may be infinite and may repeat. If a pole fails, the steps before it stand.</summary>
    /// <exception cref="SingularProblemException">A pole is an eigenvalue.</exception>
    public void Extend(params ReadOnlySpan<T> poles)
    {
        using var use = Started().Workspace.Enter();
        using var cores = Cores.Use(Threads);
        Admit(poles);
        foreach (T pole in poles)
            Step(Point(pole));
    }

    /// <summary>The poles, as read from H and K. They are in order where those are Hessenberg matrices. A step that found an invariant space has NaN.</summary>
    public Complex[] Poles()
    {
        using var use = Started().Workspace.Enter();
        var poles = new Complex[Size];
        Pencil.Poles(poles);
        return poles;
    }

    /// <summary>Frees the basis and the factorizations.</summary>
    public void Dispose()
    {
        started = false;
        Workspace.Dispose();
    }

    /// <summary>A number as a point of the extended plane.</summary>
    internal static Homogeneous<T> Point(T value, string name = "A pole") =>
        T.IsInfinity(value) ? Homogeneous<T>.Infinity : T.IsFinite(value) ? Homogeneous<T>.At(value) : throw new ArgumentException($"{name} is NaN.");

    /// <summary>Begins a decomposition in the basis of another, whose first column the caller fills.</summary>
    internal void Borrow(KrylovDecomposition<T> krylov, (double A, double B) norms, int seed)
    {
        (lender, Norms) = (krylov, norms);
        Clear(krylov.Capacity, seed);
    }

    /// <summary>Makes room for this many poles in all.</summary>
    internal void Reserve(int size)
    {
        if (size <= Pencil.Capacity)
            return;
        basis.Reshape(Order, size + 1, keep: true);
        Pencil.Grow(size);
    }

    /// <summary>One step from Ruhe's continuation vector, for which there must be room.</summary>
    internal void Step(Homogeneous<T> pole)
    {
        using var scratch = Scratch.Open();
        Span<T> continuation = scratch.Vector<T>(Size + 1), coefficients = scratch.Vector<T>(Size + 2);
        Homogeneous<T> root = SafeRoot(pole);
        Pencil.Continuation(pole, continuation);
        Advance(pole, root, continuation, Storage.Column(Size + 1));
        GramSchmidt.Extend<T>(Storage[.., ..(Size + 2)], Size + 1, coefficients, ref random);
        Record(pole, root, continuation, coefficients);
    }

    /// <summary>V ← V Q for the first columns of V, one for each row of Q, after <see cref="Pencil"/> has been changed to match.</summary>
    internal void Rotate(ReadOnlyMatrixSpan<T> q) => Dense.Rotate(Storage[.., ..q.Rows], q);

    private void Clear(int capacity, int seed)
    {
        Pencil.Reset(capacity);
        NoteCoefficients([T.One]);
        (random, InvariantDimension, RepeatedSteps, started) = (new(seed), 0, 0, true);
    }

    private void Admit(ReadOnlySpan<T> poles)
    {
        if (poles.Length > Order - Size)
            throw new ArgumentException($"There would be {(long)Size + poles.Length} poles, but the order {Order} allows no more than that many.", nameof(poles));
        foreach (T pole in poles)
            Point(pole);
        if (Size + poles.Length > Pencil.Capacity)
            Reserve(Math.Clamp(Pencil.Capacity * 3 / 2, Size + poles.Length, Order));
    }

    /// <summary>The root 0 or ∞, whichever is further from the pole. With the other, the new direction would be lost in cancellation.</summary>
    internal Homogeneous<T> SafeRoot(Homogeneous<T> pole) =>
        Scalar.Abs(pole.Mu) > Scale * Scalar.Abs(pole.Nu) ? Homogeneous<T>.At(T.Zero) : Homogeneous<T>.Infinity;

    /// <summary>w ← (νA − μB)⁻¹ (ρA − ηB) V t, or its approximation by some steps of FOM.</summary>
    private void Advance(Homogeneous<T> pole, Homogeneous<T> root, ReadOnlySpan<T> continuation, Span<T> w, int fomSteps = 0)
    {
        using var scratch = Scratch.Open();
        int first = 0;
        while (first < continuation.Length - 1 && T.IsZero(continuation[first]))
            first++;
        Span<T> from = scratch.Vector<T>(Order);
        Dense.Multiply<T>(Storage[.., first..continuation.Length], continuation[first..], from);
        Operator.Apply(root.Nu, -root.Mu, from, w);
        if (fomSteps > 0)
            Fom(pole, w, Math.Min(fomSteps, Order));
        else
            Operator.Solve(pole.Nu, -pole.Mu, w);
        RequireFinite(w);
    }

    private void Record(Homogeneous<T> pole, Homogeneous<T> root, ReadOnlySpan<T> continuation, ReadOnlySpan<T> coefficients)
    {
        Pencil.Append(pole, root, continuation, coefficients);
        NoteCoefficients(coefficients);

        // The eigensolver, whose basis is borrowed, divides by H.
        Pencil.NormalizeLastColumn(lender is null ? 1 / Scale : 1, lender is null ? 1 : 0);
        if (InvariantDimension == 0 && T.IsZero(coefficients[Size]))
            InvariantDimension = Size;
    }

    private double EstimateNorm(T alpha, T beta)
    {
        using var scratch = Scratch.Open();
        Span<T> x = scratch.Vector<T>(Order), y = scratch.Vector<T>(Order);
        new SeededRandom(Order).Fill<T>(x);
        Operator.Apply(alpha, beta, x, y);
        RequireFinite(y);
        return Vectors.Norm<T>(y) / Vectors.Norm<T>(x);
    }

    private static void RequireFinite(ReadOnlySpan<T> result)
    {
        if (Check.FirstNonFinite(result) is >= 0 and int bad)
            throw Check.NotFinite("The operator's result", result[bad], bad, 0);
    }

    private RationalArnoldi<T> Started()
    {
        if (started)
            return this;
        Workspace.RequireAlive();
        throw new InvalidOperationException("Start must be called first.");
    }
}
