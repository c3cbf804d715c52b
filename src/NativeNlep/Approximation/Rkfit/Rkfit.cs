using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// RKFIT: Algorithm 5.1 of Berljafa and Güttel, "Generalized rational Krylov decompositions with an application to rational approximation".
/// A sweep builds the rational Krylov space of A and b, finds the vector V c that the matrices F take least out of it, and makes that the start vector,
/// which moves the poles. Several F share the sweep, each scaled so that ‖F b‖ = ‖b‖.
/// </summary>
internal sealed class Rkfit(Matrix a, ReadOnlySpan<Complex> b, int functions, Rkfit.Product multiply) : IDisposable
{
    // The misfit need not fall in every sweep, or at every degree. This many in a row without gain end the search.
    private const int PatientSweeps = 5, PatientDegrees = 3;

    // A pole at the relative distance d from an eigenvalue changes the fit by d and loses ε / d in the recurrence.
    private const double FirstNudge = 1e-8, LastNudge = 1e-3, Cancelled = 1e-12;

    private readonly RationalArnoldi<Complex> arnoldi = new(a);
    private readonly Complex[] start = b.ToArray();
    private readonly ConvergenceMonitor monitor = new();
    private readonly List<double> history = [];
    private Complex[] wanted = [], direction = [];
    private double[] singularValues = [];
    private StopReason stopped;
    private int nudges;

    /// <summary>y ← F x for one of the matrices F.</summary>
    public delegate void Product(int function, ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y);

    /// <summary>What has been subtracted from A and the poles.</summary>
    public Complex Centre { get; init; }

    /// <summary>Whether the tolerance applies to the largest error instead of the misfit.</summary>
    public bool Uniform { get; init; }

    private MatrixSpan<Complex> Wanted => new(wanted, start.Length, functions);

    public RkfitApproximant Run(ReadOnlySpan<Complex> poles, RkfitOptions options, CancellationToken cancellation)
    {
        if (functions == 0)
            throw new ArgumentException("There is no function to fit.");
        if (poles.Length >= arnoldi.Order)
            throw new ArgumentException($"There are {poles.Length} poles, but there must be fewer than the {arnoldi.Order} samples or rows of A.", nameof(poles));
        using var trace = SolveTrace.Start("fit", arnoldi.Order);
        using var deadline = Deadline.Start(options, ref cancellation);
        using var cores = Cores.Use(options.Threads);
        monitor.Start("rkfit", options, cancellation);
        arnoldi.Start(start);
        arnoldi.V.Column(0).CopyTo(start);
        wanted = new Complex[MemoryLimit.Entries<Complex>(start.Length, functions)];
        for (int f = 0; f < functions; f++)
            Multiply(f, start.AsSpan(), Wanted.Column(f));

        // The caller's own poles are not moved off an eigenvalue.
        arnoldi.Extend(poles);
        RationalApproximant best = Sweep(poles.ToArray(), options.Tolerance, built: true);
        best = RaiseDegree(best, options.Tolerance, Math.Min(options.MaxDegree, arnoldi.Order - 1));
        StopReason status = Size(best) <= options.Tolerance ? StopReason.Converged : stopped;

        // Poles that were added in vain are spurious, so they go even if the tolerance is out of reach.
        if (options.ReduceDegree && (status == StopReason.Converged || options.MaxDegree > poles.Length))
            best = ReduceDegree(best, status == StopReason.Converged ? options.Tolerance : 2 * Size(best));
        monitor.CountFactorizations(arnoldi.Factorizations);
        SolveReport report = monitor.Report(monitor.IsCancelled ? StopReason.Cancelled : status, functions);
        return new(best, trace.End(deadline.Explain(report)), [.. history], nudges);
    }

    public void Dispose() => arnoldi.Dispose();

    /// <summary>Sweeps at one degree, and returns the best fit met.</summary>
    private RationalApproximant Sweep(Complex[] poles, double tolerance, bool built = false)
    {
        (RationalExpansion? best, double least, int idle) = (null, double.PositiveInfinity, 0);
        StopReason? limit = monitor.IsCancelled ? StopReason.Cancelled : null;
        for (int sweep = 1; ; sweep++)
        {
            if (!built || sweep > 1)
                Build(poles);
            using var scratch = Scratch.Open();
            if (arnoldi.InvariantDimension > 0)
                arnoldi.Pencil.Truncate(arnoldi.InvariantDimension - 1);
            MatrixSpan<Complex> coefficients = scratch.Matrix<Complex>(arnoldi.Size + 1, functions);
            (double error, double misfit) = Project(coefficients);
            history.Add(misfit);
            double size = Uniform ? error : misfit;
            idle = size < 0.99 * least ? 0 : idle + 1;
            if (best is null || size < least)
                (best, least) = (RationalExpansion.Of<Complex>(arnoldi.H, arnoldi.K, poles.AsSpan(..arnoldi.Size), coefficients, Centre), size);

            // A uniform fit goes on to a higher degree instead of waiting.
            bool settled = least <= tolerance || idle == (Uniform ? 2 : PatientSweeps) || arnoldi.Size == 0;
            if (settled || limit is not null)
            {
                stopped = settled ? StopReason.Inaccurate : limit!.Value;
                return RationalApproximant.Measured(best, arnoldi.Operator, start, Wanted);
            }
            poles = WithDegree(Relocate(), poles.Length);
            limit = monitor.EndIteration(sweep, 0, functions);
        }
    }

    private RationalApproximant RaiseDegree(RationalApproximant best, double tolerance, int maxDegree)
    {
        RationalApproximant last = best;
        for (int degree = best.Degree, idle = 0; Size(best) > tolerance && degree < maxDegree && idle < PatientDegrees && !monitor.IsCancelled;)
        {
            degree = Math.Min(degree + Math.Max(degree / 3, 4), maxDegree);
            last = Sweep(WithDegree(last.Expansion.Poles, degree), tolerance);

            // A function that oscillates gains nothing until the degree resolves it.
            idle = Size(last) < 0.7 * Size(best) || Size(best) > 1e-3 ? 0 : idle + 1;
            best = Size(last) < Size(best) ? last : best;
        }
        return best;
    }

    /// <summary>
    /// If d poles are too many, d + 1 singular values are small, and their vectors are the multiples of the denominator that suffices.
    /// Among the numerators of d degrees less only that denominator is left.
    /// </summary>
    private RationalApproximant ReduceDegree(RationalApproximant best, double tolerance)
    {
        for (int failedDegree = -1; best.Degree > failedDegree + 1 && !monitor.IsCancelled;)
        {
            Build([.. best.Expansion.Poles]);
            if (arnoldi.InvariantDimension > 0)
                break;
            Project(default);
            int spare = Math.Max(singularValues.Count(value => value <= tolerance) - 1, 1);
            int degree = Math.Max(best.Degree - spare, failedDegree < 0 ? 0 : (failedDegree + best.Degree) / 2);
            while (arnoldi.Size > degree)
                arnoldi.LowerNumeratorDegree();
            Project(default);

            // The linearised misfit foretells the true one well enough to spare hopeless sweeps.
            RationalApproximant? lower = singularValues[^1] <= 100 * tolerance * Math.Sqrt(functions) ? Sweep(Relocate(), tolerance) : null;
            if (lower is not null && Size(lower) <= tolerance)
                best = lower;
            else
                failedDegree = degree;
        }
        return best;
    }

    /// <summary>Builds the decomposition. A pole on an eigenvalue is changed in place.</summary>
    private void Build(Complex[] poles)
    {
        arnoldi.Start(start, keepFactorizations: false);
        for (int j = 0; j < poles.Length; j++)
        {
            for (double nudge = FirstNudge; !TryPole(poles[j], insist: nudge > LastNudge); nudge *= 100, nudges++)
                poles[j] += nudge * Math.Max(poles[j].Magnitude, FirstNudge * arnoldi.Scale) * new Complex(0.8, 0.6);
        }
    }

    /// <summary>Takes a step, unless the pole is an eigenvalue or so near one that the recurrence, which uses H − ξK, would have no digits there.</summary>
    private bool TryPole(Complex pole, bool insist)
    {
        try
        {
            arnoldi.Extend(pole);
        }
        catch (SingularProblemException) when (!insist)
        {
            return false;
        }
        int last = arnoldi.Size - 1;
        bool cancels = Complex.IsFinite(pole) && !insist && arnoldi.InvariantDimension == 0;
        for (int i = 0; i <= last && cancels; i++)
            cancels = (arnoldi.H[i, last] - pole * arnoldi.K[i, last]).Magnitude < Cancelled * pole.Magnitude;
        if (cancels)
            arnoldi.Pencil.Truncate(last);
        return !cancels;
    }

    /// <summary>Fits in the present space, and finds the singular values and the last right singular vector of the (I − V Vᴴ) F V, stacked.</summary>
    private (double Error, double Misfit) Project(MatrixSpan<Complex> coefficients)
    {
        using var scratch = Scratch.Open();
        int width = arnoldi.Size + 1;
        MatrixSpan<Complex> stack = scratch.Matrix<Complex>(width + start.Length, width), inside = scratch.Matrix<Complex>(width, width);
        MatrixSpan<Complex> triangle = stack[..width, ..], outside = stack[width.., ..];
        Span<Complex> tau = scratch.Vector<Complex>(width);
        (double error, double misfit) = (0, 0);
        triangle.Clear();
        for (int f = 0; f < functions; f++)
        {
            Multiply(f, arnoldi.V, outside);
            inside.Clear();
            GramSchmidt.Project(arnoldi.V, outside, inside);
            if (!coefficients.IsEmpty)
                inside.Column(0).CopyTo(coefficients.Column(f));
            (double largest, double norm) = RationalApproximant.RelativeSize(outside.Column(0), Wanted.Column(f));
            (error, misfit) = (Math.Max(error, largest), Math.Max(misfit, norm));

            // Only the triangular factor of the stack is kept, so the memory does not grow with the number of functions.
            Dense.Scale<Complex>(Vectors.Norm<Complex>(Wanted.Column(f)) is > 1e-300 and double size ? 1 / size : 0, outside);
            Lapack.Geqrf(stack, tau);
            for (int j = 0; j < width; j++)
                triangle.Column(j)[(j + 1)..].Clear();
        }
        (singularValues, direction) = (new double[width], new Complex[width]);
        Lapack.Gesdd(triangle, singularValues, scratch.Matrix<Complex>(width, width), inside);
        Dense.Copy<Complex>(Op.Adjoint, inside[^1.., ..], direction.AsSpan());
        return (error, misfit);
    }

    /// <summary>The poles after the implicit move. The next sweep builds V anew, so V is not turned.</summary>
    private Complex[] Relocate()
    {
        using var scratch = Scratch.Open();
        arnoldi.Pencil.MoveStart(direction, scratch.Matrix<Complex>(direction.Length, direction.Length));
        return [.. arnoldi.Poles().Select(pole => pole.Magnitude < RationalExpansion.Horizon * arnoldi.Scale ? pole : double.PositiveInfinity)];
    }

    private void Multiply(int function, ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y)
    {
        multiply(function, x, y);
        Check.Finite<Complex>(y, $"The product with F number {function}");
        monitor.CountApplications(x.Columns);
    }

    private double Size(RationalApproximant fit) => Uniform ? fit.Error : fit.Misfit;

    private static Complex[] WithDegree(Complex[] poles, int degree) => [.. poles, .. Enumerable.Repeat<Complex>(double.PositiveInfinity, degree - poles.Length)];
}
