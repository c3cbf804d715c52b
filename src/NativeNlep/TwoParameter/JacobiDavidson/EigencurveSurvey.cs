using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Predicts the eigenvalues whose μ is near a point. An eigenvalue is a crossing of two eigencurves, one of each equation,
/// so each pair of tangents at that μ predicts one, to first order, and gives vectors to start from.
/// </summary>
internal sealed class EigencurveSurvey(EquationPair problem, Workspace workspace, ConvergenceMonitor monitor)
{
    // Two tangents meet at the point, have one slope, or are parallel if they agree to these shares. Slopes are the
    // less accurate.
    private const double SamePoint = 1e-8, SameSlope = 1e-5, Parallel = 1e-13;

    // A point at which an equation cannot be factored moves by this share of the scale, and then by ever more.
    private const double FirstNudge = 1e-12, NudgeGrowth = 1e3;

    // A Krylov space may take an eighth of the memory, in complex entries.
    private const int BytesPerEntry = 128;

    /// <summary>An equation up to this order is taken whole, so that no curve is left out.</summary>
    public const int SmallOrder = 128;

    // A larger one gets Krylov spaces that grow, and up to the first of these orders is taken whole if they do not suffice.
    private const int LargestWhole = 1500, FirstDimension = 24, LargestDimension = 400;

    private readonly NativeMatrix<double> distances = workspace.Matrix<double>();
    private readonly NativeMatrix<int> order = workspace.Matrix<int>();
    private readonly int[] dimensions = [FirstDimension, FirstDimension];
    private readonly bool[] stale = new bool[2], computed = new bool[2];
    private Arithmetic<double>? real;
    private Arithmetic<Complex>? complex;
    private IEigencurveTangents[] curves = null!;
    private Complex sigma;

    /// <summary>The μ at which the curves were surveyed: the one asked for, unless an equation is singular there.</summary>
    public Complex Point { get; private set; }

    /// <summary>The number of finite predictions.</summary>
    public int Count { get; private set; }

    /// <summary>Whether the predictions that were asked for all come from accurate tangents, so that no curve is likely to be missing.</summary>
    public bool IsResolved { get; private set; }

    /// <summary>If two curves have the same tangent, as all along a singular problem, a distance in μ over which different curves would part.</summary>
    public double? SharedTangent { get; private set; }

    /// <summary>A prediction, counted from the nearest, as a target that weighs λ by the slopes of the curves.</summary>
    public TwoParameterTarget this[int rank]
    {
        get
        {
            (Tangent p, Tangent q) = (curves[0].Tangents[Curve(0, rank)], curves[1].Tangents[Curve(1, rank)]);
            Complex determinant = p.B * q.C - p.C * q.B;
            double weight = (p.B.Magnitude + q.B.Magnitude) / (p.C.Magnitude + q.C.Magnitude);
            return new(sigma + (q.C - p.C) / determinant, Point + (p.B - q.B) / determinant, weight);
        }
    }

    /// <summary>How far in μ the first two tangents of one equation cross. Near there, its curves turn back or swap their vectors.</summary>
    public double NearestBend()
    {
        double nearest = double.PositiveInfinity;
        foreach (IEigencurveTangents equation in curves)
        {
            ReadOnlySpan<Tangent> tangents = equation.Tangents;
            for (int i = 0; i < tangents.Length; i++)
            {
                for (int j = 0; j < i && tangents[i].IsAccurate; j++)
                {
                    (Tangent p, Tangent q) = (tangents[i], tangents[j]);
                    if (q.IsAccurate && Scalar.Abs1(p.B - q.B) > SamePoint * Scalar.Abs1(p.B))
                        nearest = double.MinNumber(nearest, ((p.B - q.B) / (p.B * q.C - p.C * q.B)).Magnitude);
                }
            }
        }
        return nearest;
    }

    public void Vector(int equation, int rank, Span<Complex> vector) => curves[equation].Vector(Curve(equation, rank), vector);

    /// <summary>Surveys at a point, for so many predictions. Returns false if the equations cannot be factored near it.</summary>
    public bool Take(Complex point, int wanted)
    {
        for (double nudge = 0; nudge < 1; nudge = Math.Max(NudgeGrowth * nudge, FirstNudge))
        {
            Point = point + nudge * (point.Magnitude + problem.MuScale);
            bool factored = problem.IsComplex || point.Imaginary != 0
                ? (complex ??= new(problem, workspace, monitor)).TryFactor(Point, out sigma, out curves)
                : (real ??= new(problem, workspace, monitor)).TryFactor(Point, out sigma, out curves);
            if (factored && Resolve(wanted))
                return true;
        }
        return false;
    }

    private int Curve(int equation, int rank) => equation == 0 ? order.Span[rank] / dimensions[1] : order.Span[rank] % dimensions[1];

    /// <summary>The dimension that is used in place of a wanted one.</summary>
    private int Allowed(int equation, int dimension)
    {
        int n = problem[equation].Order;
        return n <= SmallOrder || (n <= LargestWhole && 3 * dimension > n) ? n
            : Math.Min(dimension, Math.Clamp((int)(MemoryLimit.Bytes / BytesPerEntry / n), FirstDimension, LargestDimension));
    }

    /// <summary>Enlarges the Krylov spaces until the nearest predictions rest on accurate tangents. Returns false on overflow.</summary>
    private bool Resolve(int wanted)
    {
        for (int i = 0; i < 2; i++)
            (dimensions[i], stale[i]) = (Allowed(i, dimensions[i]), true);
        while (true)
        {
            Cores.For(2, this, static (self, i) => self.computed[i] = !self.stale[i] || self.TryCompute(i));
            if (!computed[0] || !computed[1])
                return false;
            Intersect();

            // Unresolved curves are too few, and so cross too seldom to show among the first few predictions.
            int checkedRanks = Math.Min(Count, Math.Max(wanted, Math.Min(dimensions[0], dimensions[1])));
            IsResolved = true;
            for (int i = 0; i < 2; i++)
            {
                bool accurate = true;
                for (int rank = 0; rank < checkedRanks; rank++)
                    accurate &= curves[i].Tangents[Curve(i, rank)].IsAccurate;
                stale[i] = !accurate && Allowed(i, dimensions[i] * 3 / 2) > dimensions[i] && !monitor.IsCancelled;
                IsResolved &= accurate;
            }
            if (!stale[0] && !stale[1])
                return true;
            for (int i = 0; i < 2; i++)
                dimensions[i] = stale[i] ? Allowed(i, dimensions[i] * 3 / 2) : dimensions[i];
        }
    }

    /// <summary>Sorts the crossings of all pairs of tangents by their distance in μ.</summary>
    private void Intersect()
    {
        ReadOnlySpan<Tangent> first = curves[0].Tangents, second = curves[1].Tangents;
        Span<double> keys = distances.Resize(first.Length * second.Length);
        Span<int> pairs = order.Resize(keys.Length);
        (Count, SharedTangent) = (0, null);
        for (int i = 0; i < first.Length; i++)
        {
            for (int j = 0; j < second.Length; j++)
            {
                (Tangent p, Tangent q) = (first[i], second[j]);
                if (p.IsAccurate && q.IsAccurate && Scalar.Abs1(p.B - q.B) < SamePoint * Scalar.Abs1(p.B) && Scalar.Abs1(p.C - q.C) <= SameSlope * Scalar.Abs1(p.C))
                    SharedTangent = Math.Min(1 / Scalar.Abs1(p.C), problem.MuScale);
                Complex determinant = p.B * q.C - p.C * q.B;
                if (Scalar.Abs1(determinant) > Parallel * Scalar.Abs1(p.B * q.C))
                    (keys[Count], pairs[Count++]) = (((p.B - q.B) / determinant).Magnitude, i * second.Length + j);
            }
        }
        keys[..Count].Sort(pairs[..Count]);
    }

    private sealed class Arithmetic<T> where T : unmanaged, INumberBase<T>
    {
        private readonly EquationPair problem;
        private readonly ConvergenceMonitor monitor;
        private readonly ShiftedEquations<T> shifted;
        private readonly IEigencurveTangents[] curves;

        public Arithmetic(in EquationPair problem, Workspace workspace, ConvergenceMonitor monitor)
        {
            (this.problem, this.monitor, shifted) = (problem, monitor, new(workspace));
            curves = [new EigencurveTangents<T>(problem.First, 0, shifted, workspace, monitor), new EigencurveTangents<T>(problem.Second, 1, shifted, workspace, monitor)];
        }

        public bool TryFactor(Complex tau, out Complex sigma, out IEigencurveTangents[] curves)
        {
            bool factored = !monitor.IsCancelled && shifted.TryFactor(problem, Scalar.From<T>(tau), monitor);
            (sigma, curves) = (Scalar.ToComplex(shifted.Sigma), this.curves);
            return factored;
        }
    }

    private bool TryCompute(int equation) => !monitor.IsCancelled && curves[equation].Compute(dimensions[equation]);
}
