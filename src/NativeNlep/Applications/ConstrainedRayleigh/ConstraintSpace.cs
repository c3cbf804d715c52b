using System.Globalization;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The unit vectors with Cᵀv = b, as v = n₀ + u: n₀ is the shortest solution, and u any vector of norm γ in the null space of Cᵀ.
/// With its columns scaled to norm 1, C = QR. A sparse, well-conditioned C stays sparse: R comes from CᵀC, and Q is never formed.
/// </summary>
internal sealed class ConstraintSpace
{
    // Going through CᵀC squares the condition number.
    private const double SparseUpToCondition = 300;

    private readonly Matrix<double> c;
    private readonly double[] b, norms;
    private readonly NativeMatrix<double> q, r, shortest;

    public ConstraintSpace(Workspace workspace, Matrix<double> c, double[] b)
    {
        (this.c, this.b, norms) = (c, b, new double[b.Length]);
        (q, r, shortest) = (workspace.Matrix<double>(), workspace.Matrix<double>(), workspace.Matrix<double>());
        if (c.Columns > c.Rows)
            throw new ConstraintException(ConstraintFault.Dependent, $"The constraints are dependent: there are {c.Columns} of them for {c.Rows} unknowns.");
        r.Reshape(Count, Count).Clear();
        if (Count > 0 && !(c is SparseMatrix<double> sparse && TryFactorSparse(sparse)))
            FactorDense();

        // The second round refines the first.
        shortest.Resize(c.Rows).Clear();
        for (int round = 0; round < 2 && Count > 0; round++)
            CorrectShortest();
        double length = Vectors.Norm(Shortest), rounding = Scalar.Epsilon * (8 + (Count > 0 ? 4 / Lapack.Trcon<double>(Triangle.Upper, r.View) : 0));
        if (!(length <= 1 + rounding) || (Freedom == 0 && length < 1 - rounding))
        {
            throw new ConstraintException(ConstraintFault.Infeasible, string.Create(CultureInfo.InvariantCulture,
                $"The constraints are infeasible: the {(Freedom == 0 ? "only" : "shortest")} v with C'v = b has norm {length:G15}, but it must have norm 1."));
        }
        Radius = Freedom == 0 || length >= 1 - 2 * Scalar.Epsilon ? 0 : Math.Sqrt((1 - length) * (1 + length));
    }

    /// <summary>n₀.</summary>
    public ReadOnlySpan<double> Shortest => shortest.Span;

    /// <summary>γ.</summary>
    public double Radius { get; }

    /// <summary>The dimension of the null space.</summary>
    public int Freedom => c.Rows - Count;

    private int Count => b.Length;

    /// <summary>x ← P x, the projection onto the null space.</summary>
    public void Project(Span<double> x)
    {
        if (Count == 0)
            return;
        using var scratch = Scratch.Open();
        Span<double> weights = scratch.Vector<double>(Count);
        if (q.Columns > 0)
        {
            Dense.Multiply<double>(Op.Transpose, Op.None, q.View, x, weights);
        }
        else
        {
            ScaledProduct(x, weights);
            Blas.Trsm<double>(Side.Left, Triangle.Upper, Op.Transpose, 1, r.View, weights);
        }
        SubtractRange(weights, x);
    }

    /// <summary>The largest |cⱼᵀv − bⱼ| / ‖cⱼ‖.</summary>
    public double Violation(ReadOnlySpan<double> v)
    {
        using var scratch = Scratch.Open();
        Span<double> excess = scratch.Vector<double>(Count);
        Excess(v, excess);
        return Vectors.Largest<double>(excess);
    }

    private void CorrectShortest()
    {
        using var scratch = Scratch.Open();
        Span<double> excess = scratch.Vector<double>(Count);
        Excess(Shortest, excess);
        Blas.Trsm<double>(Side.Left, Triangle.Upper, Op.Transpose, 1, r.View, excess);
        SubtractRange(excess, shortest.Span);
    }

    private void Excess(ReadOnlySpan<double> v, Span<double> excess)
    {
        if (Count > 0)
            ScaledProduct(v, excess);
        for (int j = 0; j < Count; j++)
            excess[j] -= b[j] / norms[j];
    }

    private void ScaledProduct(ReadOnlySpan<double> x, Span<double> y)
    {
        c.Multiply<double>(x, y, Op.Transpose);
        for (int j = 0; j < Count; j++)
            y[j] /= norms[j];
    }

    /// <summary>x ← x − Q w, which overwrites w.</summary>
    private void SubtractRange(Span<double> w, Span<double> x)
    {
        if (q.Columns > 0)
        {
            Dense.Multiply<double>(Op.None, Op.None, -1, q.View, w, 1, x);
            return;
        }
        Blas.Trsm<double>(Side.Left, Triangle.Upper, Op.None, 1, r.View, w);
        for (int j = 0; j < Count; j++)
            w[j] /= norms[j];
        c.Multiply<double>(Op.None, -1, w, 1, x);
    }

    private bool TryFactorSparse(SparseMatrix<double> sparse)
    {
        using var scratch = Scratch.Open();
        Span<double> column = scratch.Vector<double>(c.Rows);
        column.Clear();
        for (int j = 0; j < Count; j++)
            SetNorm(j, Vectors.Norm(sparse.Values[sparse.Starts[j]..sparse.Starts[j + 1]]));
        for (int j = 0; j < Count; j++)
        {
            for (int k = sparse.Starts[j]; k < sparse.Starts[j + 1]; k++)
                column[sparse.RowIndices[k]] = sparse.Values[k] / norms[j];
            ScaledProduct(column, r.View.Column(j));
            foreach (int row in sparse.RowIndices[sparse.Starts[j]..sparse.Starts[j + 1]])
                column[row] = 0;
        }
        return Lapack.Potrf(Triangle.Upper, r.View).Succeeded && Lapack.Trcon<double>(Triangle.Upper, r.View) * SparseUpToCondition > 1;
    }

    private void FactorDense()
    {
        using var scratch = Scratch.Open();
        Span<double> tau = scratch.Vector<double>(Count);
        c.CopyTo(q.Reshape(c.Rows, Count));
        for (int j = 0; j < Count; j++)
            SetNorm(j, Vectors.Normalize(q.View.Column(j)));
        Lapack.Geqrf(q.View, tau);
        q.View[..Count, ..].CopyTo(r.View);

        double negligible = 32 * Scalar.Epsilon * Math.Sqrt(c.Rows);
        if (Lapack.Trcon<double>(Triangle.Upper, r.View) <= negligible)
        {
            int last = 1;
            while (last < Count - 1 && Lapack.Trcon<double>(Triangle.Upper, r.View[..(last + 1), ..(last + 1)]) > negligible)
                last++;
            throw Dependence(last);
        }
        Lapack.Orgqr<double>(q.View, tau);
    }

    private void SetNorm(int j, double norm) => norms[j] = norm > 0 ? norm
        : throw (b[j] == 0 ? new ConstraintException(ConstraintFault.Dependent, $"The constraints are dependent: column {j + 1} of C, counted from 1, is zero.")
            : new ConstraintException(ConstraintFault.Infeasible, $"The constraints are dependent and infeasible: column {j + 1} of C, counted from 1, is zero, but its entry of b is not."));

    /// <summary>Column j is a combination of those before it. The constraints contradict each other unless b is the same combination.</summary>
    private ConstraintException Dependence(int j)
    {
        Span<double> weights = r.View.Column(j)[..j];
        Blas.Trsm<double>(Side.Left, Triangle.Upper, Op.None, 1, r.View[..j, ..j], weights);
        double gap = b[j] / norms[j], size = Math.Abs(gap);
        for (int i = 0; i < j; i++)
            (gap, size) = (gap - weights[i] * b[i] / norms[i], size + (1 + Math.Abs(weights[i])) * Math.Abs(b[i]) / norms[i]);
        string cause = $"column {j + 1} of C, counted from 1, is a combination of those before it";
        return Math.Abs(gap) <= 1e-8 * size
            ? new(ConstraintFault.Dependent, $"The constraints are dependent: {cause}. Leave it out.")
            : new(ConstraintFault.Infeasible, $"The constraints are dependent and infeasible: {cause}, and b contradicts that.");
    }
}
