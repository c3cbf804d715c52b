using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// The parallel rational Arnoldi method: Algorithm 4.2 of Berljafa and Güttel, "Parallelization of the rational Arnoldi algorithm", for shared memory.
public sealed partial class RationalArnoldi<T>
{
    // A near-optimal pair may cancel this much more than Ruhe's would, as it does near a converged Ritz value, before that takes over.
    private const double MostExtraCancellation = 1e3;

    // A step whose continuation vector is at a smaller angle than this to the range of νH − μK is an unlucky breakdown but for rounding.
    private const double LeastAngle = 1e-8;

    /// <summary>How many poles since the start were applied again, alone and to Ruhe's vector, because their step in parallel gave too little that was new.</summary>
    public int RepeatedSteps { get; private set; }

    /// <summary>
    /// Adds the same space as <see cref="Extend"/>, with the factorizations and solves of neighbouring poles side by side. A step ends before
    /// a pole that it already has, so give repeated poles in turns. An operator is called from several threads at once, each with another pole.
    /// </summary>
    /// <exception cref="SingularProblemException">A pole is an eigenvalue. The steps before the one with that pole stand.</exception>
    public void ExtendInParallel(ReadOnlySpan<T> poles, ParallelPoles? options = null)
    {
        using var use = Started().Workspace.Enter();
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        Admit(poles);
        Span<Homogeneous<T>> points = scratch.Vector<Homogeneous<T>>(poles.Length);
        for (int i = 0; i < poles.Length; i++)
            points[i] = Point(poles[i]);
        Steps(points, options ?? ParallelPoles.Default);
    }

    /// <summary>Cuts the poles, for which there must be room, into steps.</summary>
    internal void Steps(ReadOnlySpan<Homogeneous<T>> poles, ParallelPoles options, double leastAngle = LeastAngle)
    {
        int width = options.Width > 0 ? options.Width : Cores.Available;
        for (int count; !poles.IsEmpty; poles = poles[count..])
        {
            count = 1;
            while (count < Math.Min(width, poles.Length) && !poles[..count].Contains(poles[count]))
                count++;
            Step(poles[..count], width, options, leastAngle);
        }
    }

    private void Step(ReadOnlySpan<Homogeneous<T>> poles, int width, ParallelPoles options, double leastAngle)
    {
        using var scratch = Scratch.Open();
        int old = Size + 1, count = poles.Length;
        var batch = new Batch
        {
            Arnoldi = this,
            Options = options,
            Width = width,
            Poles = poles,
            Roots = scratch.Vector<Homogeneous<T>>(count),
            Continuations = scratch.Matrix<T>(old, count),
        };
        Cores.For(count, batch, static (batch, i) => batch.Run(i));

        MatrixSpan<T> coefficients = scratch.Matrix<T>(old + count, count);
        GramSchmidt.Extend(Storage[.., ..(old + count)], old, coefficients, ref random);
        int done = 0;
        for (; done < count && !T.IsZero(coefficients[old + done, done]) && Pencil.Angle(poles[done], batch.Continuations.Column(done)) > leastAngle; done++)
            Record(poles[done], batch.Roots[done], batch.Continuations.Column(done), coefficients.Column(done));

        // Only a step from Ruhe's vector tells an invariant space from an unlucky continuation.
        RepeatedSteps += count - done;
        foreach (Homogeneous<T> pole in poles[done..])
            Step(pole);
    }

    /// <summary>Turns an admissible pair into the near-optimal one of section 3.1: with it, the step gives the predicted new vector and no part of V.</summary>
    private void Improve(Homogeneous<T> pole, ref Homogeneous<T> root, Span<T> continuation, int fomSteps)
    {
        using var scratch = Scratch.Open();
        Span<T> predicted = scratch.Vector<T>(Order), coefficients = scratch.Vector<T>(Size + 2);

        // The root 0 gives FOM's polynomial one more degree, which halves its error on the Grcar matrix.
        if (fomSteps > 0 && Scalar.Abs(pole.Mu) > 0.01 * Scale * Scalar.Abs(pole.Nu))
            root = Homogeneous<T>.At(T.Zero);
        Advance(pole, root, continuation, predicted, fomSteps);
        double norm = Vectors.Norm<T>(predicted);
        coefficients.Clear();
        GramSchmidt.Project<T>(Basis, predicted, coefficients[..^1]);
        double fresh = Vectors.Norm<T>(predicted);
        coefficients[^1] = Scalar.From<T>(fresh);
        if (fresh > 8 * Scalar.Epsilon * norm)
            Pencil.OptimalPair(pole, ref root, continuation, coefficients, Scale, MostExtraCancellation * norm / fresh);
    }

    /// <summary>w ← the approximation to (νA − μB)⁻¹ w from the full orthogonalisation method, or zero where that has none.</summary>
    private void Fom(Homogeneous<T> pole, Span<T> w, int steps)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> q = scratch.Matrix<T>(Order, steps + 1), hessenberg = scratch.Matrix<T>(steps + 1, steps);
        Span<T> y = scratch.Vector<T>(steps);
        Span<int> pivots = scratch.Vector<int>(steps);
        var unused = new SeededRandom(steps);
        hessenberg.Clear();
        y.Clear();
        y[0] = Scalar.From<T>(Vectors.Normalize(w));
        w.CopyTo(q.Column(0));
        for (int j = 0; j < steps; j++)
        {
            Operator.Apply(pole.Nu, -pole.Mu, q.Column(j), q.Column(j + 1));
            RequireFinite(q.Column(j + 1));
            GramSchmidt.Extend<T>(q[.., ..(j + 2)], j + 1, hessenberg.Column(j)[..(j + 2)], ref unused);
        }
        w.Clear();
        if (!Lapack.Getrf(hessenberg[..steps, ..], pivots).Succeeded)
            return;
        Lapack.Getrs<T>(Op.None, hessenberg[..steps, ..], pivots, y);
        Dense.Multiply<T>(q[.., ..steps], y, w);
    }

    /// <summary>The part of a step that each pole does on its own. It reads the decomposition, and writes one column after it.</summary>
    private ref struct Batch
    {
        public RationalArnoldi<T> Arnoldi;
        public ParallelPoles Options;
        public int Width;
        public ReadOnlySpan<Homogeneous<T>> Poles;
        public Span<Homogeneous<T>> Roots;
        public MatrixSpan<T> Continuations;

        public readonly void Run(int i)
        {
            Span<T> t = Continuations.Column(i);
            t.Clear();
            Roots[i] = Arnoldi.SafeRoot(Poles[i]);
            if (Options.Continuation == Continuation.LastVector)
                t[^1] = T.One;
            else if (Options.Continuation == Continuation.OwnVector)
                t[Math.Max(t.Length - Width + i, Arnoldi.Pencil.Locked)] = T.One;
            else
                Arnoldi.Pencil.Continuation(Poles[i], t);
            if (Options.Continuation == Continuation.NearOptimal)
                Arnoldi.Improve(Poles[i], ref Roots[i], t, Options.FomSteps);
            Arnoldi.Advance(Poles[i], Roots[i], t, Arnoldi.Storage.Column(t.Length + i));
        }
    }
}
