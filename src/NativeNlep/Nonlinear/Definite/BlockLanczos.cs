using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>What a run of Lanczos has learnt about the eigenvalues that it has not locked.</summary>
/// <param name="Radius">None seems to be nearer the shift than this.</param>
/// <param name="KeepsShift">Whether the shift is good for another run.</param>
/// <param name="FillsBlock">
/// Whether a value came as often as the block is wide, so that it may have further copies.
/// </param>
internal readonly record struct LanczosRun(double Radius, bool KeepsShift = false, bool FillsBlock = false);

/// <summary>
/// Block Lanczos on (K − σM)⁻¹ M in the metric of the pencil, with full reorthogonalisation: Grimes, Lewis and Simon,
/// "A shifted block Lanczos algorithm for solving sparse symmetric generalized eigenproblems". Each run offers the
/// judge the Ritz pairs nearest the shift. Those that it accepts are locked: later runs keep orthogonal to them.
/// </summary>
internal sealed class BlockLanczos<T>(
    Workspace workspace, DefinitePencil<T> pencil, ModeJudge<T> judge, ConvergenceMonitor monitor)
    where T : unmanaged, INumberBase<T>
{
    public const int WidestBlock = 8;

    // If after so many steps the best Ritz pair has not three digits, the shift is too far from the spectrum.
    private const int StepsToShowProgress = 10;
    private const double ThreeDigits = 1e-3;

    // Ritz values that agree to this share count as copies. Erring on the wide side costs no more than a run.
    private const double Alike = 1e-6;

    // The ratio of the largest θ to the least that one run delivers, whatever the tolerance would allow.
    private const double LeastSpread = 1e3, WidestSpread = 1e6;

    // Up to this order, and for tridiagonal matrices, the steps that give the vectors their last digits cost little.
    private const int SmallOrder = 120;
    private const double SmallResidual = 1e-13;

    // In multiplications: the eigenvectors of a projection over its cubed order, and the sparse part of a step for each
    // entry.
    private const double CostOfALook = 8, CostOfASolve = 100;

    private readonly NativeMatrix<T> images = workspace.Matrix<T>();
    private readonly NativeMatrix<T> projection = workspace.Matrix<T>(), rotation = workspace.Matrix<T>();
    private readonly NativeMatrix<(double Rank, int Index, double Theta, double Residual)> ritz =
        workspace.Matrix<(double, int, double, double)>();
    private SeededRandom random;

    // The operator is scaled by this, so that the squares in a norm cannot overflow.
    private double unit;

    private MatrixSpan<T> Basis => judge.Basis;

    private double Tolerance => Math.Max(monitor.Options.Tolerance, Scalar.Epsilon);

    private double Aim => pencil.Order <= SmallOrder || pencil.FreeColumns == 2
        ? Math.Min(Tolerance, SmallResidual)
        : Tolerance;

    /// <summary>Rounding errors of the largest θ must not reach the tolerance of the least.</summary>
    private double Spread => Math.Clamp(Aim / Scalar.Epsilon / Thresholds.Slack, LeastSpread, WidestSpread);

    /// <summary>Starts a solve, and makes room for so many vectors, locked ones and those of a run together.</summary>
    public void Reset(int vectors)
    {
        random = new(monitor.Options.Seed);
        judge.Reserve(vectors);
        images.Reshape(pencil.Order, WidestBlock);
    }

    /// <summary>Runs at the pencil's shift until so many values have converged, or the basis is full.</summary>
    public LanczosRun Run(int wanted, int block, int capacity)
    {
        using var scratch = Scratch.Open();
        int first = judge.Modes.Length, start = 0, previous = 0, converged = 0;
        judge.Reserve(first + capacity + block);
        projection.Reshape(capacity + block, capacity + block).Clear();
        int width = block = Start(first, block);
        if (width == 0)
            return new(double.PositiveInfinity);
        bool isDrowned = false, isDone = false;
        double work = 0;
        for (int step = 1; !isDone; step++)
        {
            int size = start + width, next = Step(first, previous, start, size);
            work += (double)pencil.Order * width * (CostOfASolve + 4 * (first + size));
            isDone = next == 0 || size + next > capacity;
            if (isDone || step == StepsToShowProgress || work >= CostOfALook * Math.Pow(size, 3))
            {
                (converged, work) = (Look(start, size, next), 0);
                monitor.Residual = ritz.Span[Math.Min(wanted, size) - 1] is var last
                    ? last.Residual / Math.Abs(last.Theta)
                    : null;
                isDrowned = converged > 0 && converged < Math.Min(wanted, size) && Bound(converged) * Spread < Bound(0);
                bool isFar = step >= StepsToShowProgress && ritz.Span[0].Residual > ThreeDigits * Bound(0);
                isDone |= converged >= wanted || isDrowned || isFar;
            }
            (previous, start, width) = (start, size, next);
        }
        converged = converged > 0 ? converged : WithinCluster();
        return Lock(Math.Min(converged, wanted + block), block, isDrowned);
    }

    /// <summary>
    /// Real random vectors keep real data real. The operator is applied once, which takes out the unknowns that a
    /// penalty holds and those that have no mass.
    /// </summary>
    private int Start(int first, int width)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> triangle = scratch.Matrix<T>(width, width);
        ReadOnlySpan<double> units = pencil.Units;
        for (int c = 0; c < width; c++)
        {
            Span<T> column = Basis.Column(first + c);
            for (int i = 0; i < column.Length; i++)
                column[i] = Scalar.From<T>(random.Next() * units[i]);
        }
        width = MetricBasis<T>.Extend(pencil, Basis[.., ..(first + width)], first, images.View, triangle);
        if (width == 0)
            return 0;
        MatrixSpan<T> block = Basis[.., first..(first + width)];
        double before = Dense.Largest<T>(block);
        unit = 1;
        Apply(scratch.Copy<T>(block), block);
        unit = Dense.ScaleToUnit(Dense.Largest<T>(block) / before);
        Dense.Scale(Scalar.From<T>(unit), block);
        return MetricBasis<T>.Extend(pencil, Basis[.., ..(first + width)], first, images.View, triangle);
    }

    /// <summary>Applies the operator to a block whose images under the metric are at hand.</summary>
    private void Apply(ReadOnlyMatrixSpan<T> block, MatrixSpan<T> result)
    {
        if (pencil.MassIsMetric)
            images.View[.., ..block.Columns].CopyTo(result);
        else
            pencil.ApplyMass(block, result);
        pencil.Solve(result);
        Dense.Scale(Scalar.From<T>(unit), result);
        if (!double.IsFinite(Dense.Largest<T>(result)))
            throw new ArithmeticException("A solve with the shifted pencil overflows.");
    }

    /// <summary>
    /// The three-term recurrence from the block that ends at <paramref name="size"/>. Returns the next width.
    /// </summary>
    private int Step(int first, int previous, int start, int size)
    {
        using var scratch = Scratch.Open();
        int width = size - start;
        MatrixSpan<T> v = Basis[.., first..], next = v[.., size..(size + width)], t = projection.View;
        MatrixSpan<T> parts = scratch.Matrix<T>(size - previous, width);
        Apply(v[.., start..size], next);
        GramSchmidt.Measure<T>(images.View[.., ..width], next, t[start..size, start..size]);
        Dense.Copy<T>(Op.Adjoint, t[start..size, previous..start], parts[..(start - previous), ..]);
        t[start..size, start..size].CopyTo(parts[(start - previous).., ..]);
        GramSchmidt.Subtract<T>(v[.., previous..size], next, parts);
        double noise = Thresholds.Resolved * Scalar.Epsilon * Dense.Largest<T>(parts);
        return MetricBasis<T>.Extend(pencil, Basis[.., ..(first + size + width)], first + size, images.View,
            t[size..(size + width), start..size], noise);
    }

    /// <summary>Sorts the Ritz values, nearest the shift first, and returns how many in a row have converged.</summary>
    private int Look(int start, int size, int next)
    {
        using var scratch = Scratch.Open();
        Span<double> theta = scratch.Vector<double>(size);
        MatrixSpan<T> vectors = rotation.Assign(projection.View[..size, ..size]), coupling =
            scratch.Matrix<T>(next, size);
        Lapack.Syevd(Triangle.Lower, vectors, theta);
        if (next > 0)
            Dense.Multiply<T>(projection.View[size..(size + next), start..size], vectors[start.., ..], coupling);
        Span<(double Rank, int Index, double Theta, double Residual)> pairs = ritz.Resize(size);
        for (int i = 0; i < size; i++)
        {
            pairs[i] = (-Math.Abs(theta[i]), i, theta[i], next > 0 ? LinearAlgebra.Vectors.Norm<T>(coupling.Column(i))
                : 0);
        }
        pairs.Sort();
        int count = 0;
        while (count < size && pairs[count].Residual <= Aim * Math.Abs(pairs[count].Theta)
            && Bound(count) * Spread > Bound(0))
        {
            count++;
        }
        return count;
    }

    /// <summary>
    /// A shift that ties with a cluster sees its members far apart, and a run may part none of them. Returns how many Ritz
    /// values in a row tie with the shift and yet have an error in λ, the residual over θ², within the tolerance.
    /// </summary>
    private int WithinCluster()
    {
        double size = Math.Abs(pencil.Shift);
        int count = 0;
        foreach ((_, _, double theta, double residual) in ritz.Span)
        {
            double distance = unit / Math.Abs(theta);
            if (!(distance <= Thresholds.Tie * size && distance * residual / Math.Abs(theta) <= Tolerance * size))
                break;
            count++;
        }
        return count;
    }

    /// <summary>The most that the eigenvalue of the operator behind a Ritz value may measure.</summary>
    private double Bound(int index) =>
        index < ritz.Rows ? Math.Abs(ritz.Span[index].Theta) + ritz.Span[index].Residual : 0;

    /// <summary>Forms the best Ritz vectors, and offers them.</summary>
    private LanczosRun Lock(int count, int block, bool isDrowned)
    {
        using var scratch = Scratch.Open();
        int first = judge.Modes.Length, size = ritz.Rows;
        double Distance(int index) => unit / Math.Abs(ritz.Span[index].Theta);
        double beyond = unit / Math.Max(Bound(count), isDrowned ? Bound(0) / Spread : 0), radius = beyond;
        if (count == 0)
            return new(radius * (1 - Thresholds.Slack * Math.Min(Tolerance, ThreeDigits)));

        MatrixSpan<T> coordinates = scratch.Matrix<T>(size, count);
        Span<Mode> found = scratch.Vector<Mode>(count);
        for (int i = 0; i < count; i++)
        {
            rotation.View.Column(ritz.Span[i].Index).CopyTo(coordinates.Column(i));
            double offset = unit / ritz.Span[i].Theta, slope = pencil.MassIsMetric ? 1 : 1 / (pencil.Shift + offset);
            found[i] = new() { Value = pencil.Shift + offset, Slope = slope, Gap = Math.Max(beyond - Distance(i), 0) };
        }
        for (int i = 0; i < count; i++)
        {
            if (Copies(i) < block)
                continue;
            radius = Math.Min(radius, Distance(i));
            foreach (ref Mode mode in found)
                mode.Gap = Math.Min(mode.Gap, Math.Abs(mode.Value - found[i].Value));
        }
        bool fillsBlock = radius < beyond;
        Dense.Rotate<T>(Basis[.., first..(first + size)], coordinates);

        int locked = Offer(found);
        if (locked < count)
        {
            radius = Math.Min(radius,
                unit / Bound(locked) * (1 - Thresholds.Slack * Math.Min(Tolerance, ThreeDigits)));
        }
        return new(isDrowned ? Math.Min(radius, Distance(count - 1))
            : radius, locked > 0 && (isDrowned || fillsBlock), fillsBlock);
    }

    private int Copies(int index)
    {
        int copies = 0;
        foreach ((_, _, double theta, _) in ritz.Span)
            copies += Math.Abs(theta - ritz.Span[index].Theta) <= Math.Max(Alike, Tolerance) * Math.Abs(theta) ? 1 : 0;
        return copies;
    }

    /// <summary>Returns how many candidates the judge accepts, if need be after one correction.</summary>
    private int Offer(Span<Mode> candidates)
    {
        int first = judge.Modes.Length, end = first + candidates.Length;
        end = pencil.MayBeSingular ? Orthonormalize(first, end, purifies: true) : end;
        int passed = judge.Accept(candidates[..(end - first)], corrects: true);
        if (first + passed == end)
            return passed;
        end = Orthonormalize(first + passed, end, purifies: false);
        return passed + judge.Accept(candidates[passed..(end - first)], corrects: false);
    }

    /// <summary>
    /// Returns where the first block starts that is not independent. The recurrence lets the parts grow that a singular
    /// metric cannot see, and one more application of the operator purifies the vectors of them.
    /// </summary>
    private int Orthonormalize(int first, int end, bool purifies)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> triangle = scratch.Matrix<T>(WidestBlock, WidestBlock);
        for (int start = first; start < end; start += WidestBlock)
        {
            int stop = Math.Min(start + WidestBlock, end);
            if (purifies)
            {
                pencil.ApplyMetric(Basis[.., start..stop], images.View[.., ..(stop - start)]);
                Apply(Basis[.., start..stop], Basis[.., start..stop]);
            }
            if (MetricBasis<T>.Extend(pencil, Basis[.., ..stop], start, images.View, triangle) < stop - start)
                return start;
        }
        return end;
    }
}
