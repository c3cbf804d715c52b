using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// QZ on Δ₂ z = μ Δ₀ z, with Δ₀ = B₁⊗C₂ − C₁⊗B₂ and Δ₂ = B₁⊗A₂ − A₁⊗B₂ formed in full (Atkinson, "Multiparameter
/// Eigenvalue Problems"). Δ₀ may be singular; the infinite eigenvalues are left out. The finite ones are also the count.
/// </summary>
internal sealed class DenseSearch<T>(EquationPair problem, Workspace workspace, ConvergenceMonitor monitor)
    : ISearch, IEigenvalueCounter where T : unmanaged, INumberBase<T>
{
    // Δ₂, Δ₀, the eigenvectors and LAPACK's work, in matrices of order n₁n₂.
    private const double Matrices = 3.5;

    // The error of QZ, in roundings times the root of the order.
    private const double Roundings = 4;

    // In typical sizes of μ: the error of a simple value, and where an infinite one with a chain of up to five may lie.
    private const double Resolution = 1e-11, Horizon = 1e3;

    // The values that are offered end in a gap of this share of their distance, which no error of QZ crosses.
    private const double ClearGap = 1e-2;

    private readonly EigenpairSet all = new(workspace), batch = new(workspace);
    private readonly SharedMu sharedMu = new(workspace);

    // For each entry, whether its vector mixes tensors, and whether it may be an infinite value.
    private readonly List<(bool IsMixed, bool IsDoubtful)> marks = [];
    private RitzScale scale;
    private Complex target;

    // All values within this distance of the target have been offered.
    private double covered;

    public IEigenvalueCounter OwnCount => this;

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        double entries = (double)problem.Order * problem.Order;
        if (!MemoryLimit.Fits<T>(entries, Matrices * entries))
        {
            throw MemoryLimit.Refusal<T>($"The dense method, on operator determinants of order {problem.Order},",
                entries, Matrices * entries, "Ask sylvester-arnoldi for some eigenvalues near a target.");
        }
        new SylvesterOperator<T>(workspace).RequireRegular(problem, monitor);
        if (monitor.IsCancelled)
            return StopReason.Cancelled;

        target = request.Target;
        all.Reset(problem, 0);
        scale = Decompose(reach: 1, nearest: 0);
        double middle = Math.Sqrt(problem.Stiffness) * problem.MuScale;
        if (problem.IsStiff && (request.IsAll || all.Radius(target, request.Count) + target.Magnitude > middle))
            AddStiffValues(middle);
        return OfferWithin(request.IsAll ? double.PositiveInfinity : GapBeyond(request.Count), request, set);
    }

    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set) =>
        double.IsFinite(covered) ? OfferWithin(double.PositiveInfinity, request, set) : null;

    public Tally? Missing(Region region, EigenvalueSet known, bool exact) =>
        region.Radius > covered ? new(1, Certificate.Degree) : MissingAnywhere(known);

    /// <summary>Each value of QZ that was offered needs one that is known, unless it may be infinite.</summary>
    public Tally? MissingAnywhere(EigenvalueSet known)
    {
        int sure = 0, possible = 0, listed = 0;
        for (int i = 0; i < all.Count; i++)
        {
            bool isOffered = (all[i].Mu - target).Magnitude <= covered;
            possible += isOffered ? 1 : 0;
            sure += isOffered && !marks[i].IsDoubtful ? 1 : 0;
        }
        for (int i = 0; i < known.Count; i++)
            listed += (known.Value(i) - target).Magnitude <= covered ? 1 : 0;
        return new(Math.Clamp(listed, sure, possible) - listed, Certificate.Degree);
    }

    /// <summary>Δ ← P₁⊗Q₂ − Q₁⊗P₂. Returns the size of its larger term.</summary>
    public static double Determinant(ReadOnlyMatrixSpan<T> p1, ReadOnlyMatrixSpan<T> q1, ReadOnlyMatrixSpan<T> p2,
        ReadOnlyMatrixSpan<T> q2, MatrixSpan<T> delta)
    {
        int n2 = p2.Rows;
        delta.Clear();
        for (int j = 0; j < p1.Rows; j++)
        {
            for (int i = 0; i < p1.Rows; i++)
            {
                MatrixSpan<T> block = delta[(i * n2)..((i + 1) * n2), (j * n2)..((j + 1) * n2)];
                Dense.Add(p1[i, j], q2, block);
                Dense.Add(-q1[i, j], p2, block);
            }
        }
        return TermSize(p1, q1, p2, q2);
    }

    private static double TermSize(ReadOnlyMatrixSpan<T> p1, ReadOnlyMatrixSpan<T> q1, ReadOnlyMatrixSpan<T> p2, ReadOnlyMatrixSpan<T> q2) =>
        Math.Max(Dense.Largest(p1) * Dense.Largest(q2), Dense.Largest(q1) * Dense.Largest(p2));

    /// <summary>The middle of the first clear gap after so many values.</summary>
    private double GapBeyond(int count)
    {
        double[] distances = [.. Enumerable.Range(0, all.Count).Select(i => (all[i].Mu - target).Magnitude).Order()];
        for (int i = count; i < distances.Length; i++)
        {
            double size = Math.Min(distances[i], distances[^1] - distances[0]);
            if (distances[i] - distances[i - 1] > ClearGap * size + ClearGap * ClearGap * problem.MuScale)
                return distances[i - 1] / 2 + distances[i] / 2;
        }
        return double.PositiveInfinity;
    }

    private StopReason OfferWithin(double radius, in Request request, EigenvalueSet set)
    {
        covered = radius;
        int[] chosen = [.. Enumerable.Range(0, all.Count).Where(i => (all[i].Mu - target).Magnitude <= radius)];
        batch.Reset(problem, 0);
        foreach (int index in chosen)
            batch.Add(all, index);
        monitor.Tell(batch.Count, request.IsAll ? batch.Count : request.Count);
        sharedMu.Separate(problem, batch, Array.ConvertAll(chosen, i => marks[i].IsMixed), scale, monitor);
        set.TakeFrom(batch.Values);
        return double.IsFinite(radius) || request.IsAll ? StopReason.Converged : StopReason.TooFewEigenvalues;
    }

    /// <summary>Replaces the values beyond a size by those of a second QZ, whose rows are scaled for large μ.</summary>
    private void AddStiffValues(double middle)
    {
        for (int i = 0; i < all.Count; i++)
            all.Values[i].Standing = all[i].Mu.Magnitude > middle ? Standing.Surplus : Standing.Offered;
        for (int i = all.Count - 1; i >= 0; i--)
        {
            if (all.Values[i].Standing == Standing.Surplus)
                marks.RemoveAt(i);
            else
                marks[i] = marks[i] with { IsDoubtful = false };
        }
        all.Values.Sweep();
        Decompose(problem.Stiffness, nearest: all.Count);
    }

    /// <summary>Adds the finite values other than so many of the smallest, and returns the lengths that go with them.</summary>
    private RitzScale Decompose(double reach, int nearest)
    {
        using var scratch = Scratch.Open();
        int n = (int)problem.Order;
        MatrixSpan<T> s = scratch.Matrix<T>(n, n), t = scratch.Matrix<T>(n, n), z = scratch.Matrix<T>(n, n);
        Span<Complex> alpha = scratch.Vector<Complex>(n);
        Span<T> beta = scratch.Vector<T>(n);
        var first = new EvenRows<T>(problem.First, scratch.Matrix<T>(problem.First.Order, 3 * problem.First.Order), reach);
        var second = new EvenRows<T>(problem.Second, scratch.Matrix<T>(problem.Second.Order, 3 * problem.Second.Order), reach);
        (double size2, double size0) = FormDeterminants(first, second, s, t);
        workspace.StopIfCancelled();
        Lapack.Gges(s, t, alpha, beta, default, z);
        Lapack.Tgevc(Side.Right, s, t, z, backTransform: true);
        monitor.CountFactorizations(1);

        double rounding = Roundings * Math.Sqrt(n) * Scalar.Epsilon;
        var finite = new List<(Complex Mu, int Index)>();
        for (int i = 0; i < n; i++)
        {
            if (Scalar.Abs(beta[i]) > rounding * size0)
                finite.Add((alpha[i] / Scalar.ToComplex(beta[i]), i));
            else if (alpha[i].Magnitude <= rounding * size2 && reach == 1)
                throw new SingularProblemException(EquationPair.SingularMessage);
        }
        double typical = size2 > 0 && size0 > 0 ? size2 / size0 : problem.MuScale;
        var lengths = new RitzScale(0, Resolution * typical, Horizon * typical * problem.Stiffness / reach);
        foreach ((Complex mu, int i) in finite.OrderBy(value => value.Mu.Magnitude).Skip(nearest))
        {
            int k = all.Add();
            double beyondRankOne = RankOne.Split<T>(s, z, i, all.X(k), all.Y(k));
            LambdaFit fit = default;
            Fit(first, mu, all.X(k), ref fit);
            Fit(second, mu, all.Y(k), ref fit);
            all[k] = new(fit.Value, mu);
            marks.Add((Math.Max(beyondRankOne, fit.Misfit) > SharedMu.Mixed, lengths.MayBeInfinite(mu)));
        }
        return lengths;
    }

    /// <summary>Forms Δ₂ and Δ₀ with rows of like sizes, and returns the sizes of their terms.</summary>
    private static (double, double) FormDeterminants(EvenRows<T> first, EvenRows<T> second, MatrixSpan<T> delta2, MatrixSpan<T> delta0)
    {
        double size2 = Determinant(first.B, first.A, second.B, second.A, delta2);
        double size0 = Determinant(first.B, first.C, second.B, second.C, delta0);

        // Where two stiff rows meet, every term has a small B in it.
        for (int row = 0; row < delta2.Rows; row++)
        {
            (int i, int j) = Math.DivRem(row, second.A.Rows);
            Range one = i..(i + 1), other = j..(j + 1);
            double share = double.MaxNumber(
                TermSize(first.B[one, ..], first.A[one, ..], second.B[other, ..], second.A[other, ..]) / size2,
                TermSize(first.B[one, ..], first.C[one, ..], second.B[other, ..], second.C[other, ..]) / size0);
            T factor = Scalar.From<T>(share > 0 ? Dense.ScaleToUnit(share) : 1);
            Dense.Scale(factor, delta2[row..(row + 1), ..]);
            Dense.Scale(factor, delta0[row..(row + 1), ..]);
        }
        return (size2, size0);
    }

    /// <summary>Adds what one equation says of λ.</summary>
    private static void Fit(EvenRows<T> rows, Complex mu, ReadOnlySpan<Complex> x, ref LambdaFit fit)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> sides = scratch.Matrix<Complex>(x.Length, 2);
        Dense.Apply<T, Complex>(Op.None, 1, rows.B, x, 0, sides.Column(0));
        Dense.Apply<T, Complex>(Op.None, 1, rows.A, x, 0, sides.Column(1));
        Dense.Apply<T, Complex>(Op.None, -mu, rows.C, x, 1, sides.Column(1));
        Dense.Scale<Complex>(Dense.ScaleToUnit(Dense.Largest<T>(rows.A) + mu.Magnitude * Dense.Largest<T>(rows.C)), sides);
        fit.Add(sides.Column(0), sides.Column(1));
    }
}
