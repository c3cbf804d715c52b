using System.Runtime.CompilerServices;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The sensitivity of a multiplier μ, where w = (T − μI)⁻¹ x.</summary>
/// <param name="Number">‖w‖ / wᵀx, the condition number.</param>
/// <param name="Last">The size of the last entry of w over wᵀx.</param>
/// <param name="ByRadius">1 / wᵀx, its change with the logarithm of the norm that x must have.</param>
/// <param name="Gap">Its distance from the lowest eigenvalue of T.</param>
internal readonly record struct MultiplierCondition(double Number, double Last, double ByRadius, double Gap);

/// <summary>
/// The minimum of xᵀTx + 2gᵀx over unit vectors, for a tridiagonal T, in a unit that brings T and g near 1.
/// At the minimum (T − μI) x = −g with T − μI positive semidefinite, so everything is done by LDLᵀ in time linear in the order.
/// </summary>
internal sealed class ReducedProblem(Workspace workspace)
{
    private readonly NativeMatrix<double> columns = workspace.Matrix<double>();

    public int Order => columns.Rows;

    /// <summary>What a number here must be multiplied by.</summary>
    public double Unit { get; private set; }

    /// <summary>The lowest eigenvalue of T, rounded down so that T less this can be factored.</summary>
    public double Lowest { get; private set; }

    /// <summary>An upper bound on the eigenvalues of T.</summary>
    public double Highest { get; private set; }

    public Span<double> Gradient => columns.View.Column(2);

    private Span<double> Diagonal => columns.View.Column(0);

    private Span<double> Below => columns.View.Column(1);

    private Span<double> Pivots => columns.View.Column(3);

    /// <summary>Takes T from a run and g = <paramref name="gradient"/> · e₁. A deflated eigenvalue and its share of g go in front.</summary>
    public void Load(ProjectedLanczos run, double gradient, (double Value, double Gradient)? deflated = null)
    {
        int first = deflated is null ? 0 : 1;
        columns.Reshape(first + run.Steps, 4).Clear();
        run.Diagonal.CopyTo(Diagonal[first..]);
        run.Below.CopyTo(Below[first..]);
        Below[^1] = 0;
        if (run.Steps > 0)
            Gradient[first] = gradient;
        if (deflated is { } extra)
            (Diagonal[0], Gradient[0]) = extra;
        double scale = Dense.ScaleToUnit(Dense.Largest<double>(columns.View));
        Dense.Scale(scale, columns.View);
        Unit = 1 / scale;

        double low = double.MaxValue, high = double.MaxValue;
        Highest = double.MinValue;
        for (int i = 0; i < Order; i++)
        {
            double radius = Below[i] + (i > 0 ? Below[i - 1] : 0);
            (low, high, Highest) = (Math.Min(low, Diagonal[i] - radius - 1e-10), Math.Min(high, Diagonal[i]), Math.Max(Highest, Diagonal[i] + radius));
        }
        while (!AreAdjacent(low, high))
        {
            double middle = (low + high) / 2;
            (low, high) = TryFactor(middle) ? (middle, high) : (low, middle);
        }
        Lowest = low;
    }

    /// <summary>Whether no shift between two is worth trying.</summary>
    public static bool AreAdjacent(double low, double high) => high - low <= 2 * Scalar.Epsilon * Math.Max(Math.Abs(low), 1e-8);

    /// <summary>Factors T − σI, and returns whether that is positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(double shift)
    {
        Span<double> diagonal = Diagonal, below = Below, pivots = Pivots;
        double fromAbove = 0;
        for (int i = 0; i < pivots.Length; i++)
        {
            if (!((pivots[i] = diagonal[i] - shift - fromAbove) > 0))
                return false;
            fromAbove = below[i] / pivots[i] * below[i];
        }
        return true;
    }

    /// <summary>x ← (T − σI)⁻¹ b, where x may be b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<double> b, Span<double> x)
    {
        Span<double> below = Below, pivots = Pivots;
        x[0] = b[0] / pivots[0];
        for (int i = 1; i < x.Length; i++)
            x[i] = (b[i] - below[i - 1] * x[i - 1]) / pivots[i];
        for (int i = x.Length - 2; i >= 0; i--)
            x[i] -= below[i] / pivots[i] * x[i + 1];
    }

    /// <summary>‖(T − μI) x + g‖.</summary>
    public double Residual(double mu, ReadOnlySpan<double> x)
    {
        double squares = 0;
        for (int i = 0; i < Order; i++)
        {
            double entry = (Diagonal[i] - mu) * x[i] + Gradient[i] + (i > 0 ? Below[i - 1] * x[i - 1] : 0) + (i + 1 < Order ? Below[i] * x[i + 1] : 0);
            squares += entry * entry;
        }
        return Math.Sqrt(squares);
    }

    /// <summary>
    /// How the multiplier of a unit solution x answers to a change in g. With w = (T − μI)⁻¹ x, it moves by the change
    /// along w over wᵀx: w is the left vector of the quadratic eigenproblem.
    /// </summary>
    public MultiplierCondition Condition(double mu, ReadOnlySpan<double> x)
    {
        using var scratch = Scratch.Open();
        Span<double> w = scratch.Vector<double>(Order);
        double shift = Math.Min(mu, Lowest - Scalar.Epsilon);
        TryFactor(shift);
        Solve(x, w);
        double along = Vectors.Dot<double>(w, x);
        return new(Vectors.Norm<double>(w) / along, Math.Abs(w[^1]) / along, Unit / along, (Lowest - shift) * Unit);
    }

    /// <summary>
    /// Turns a start into the lowest unit eigenvector. The shift keeps a few rounding errors away, so that the copies of an eigenvalue
    /// which lost orthogonality brings count as one, and the result is the projection of the start onto them.
    /// </summary>
    public void InverseIteration(Span<double> z)
    {
        TryFactor(Lowest - 64 * Scalar.Epsilon);
        for (int step = 0; step < 5; step++)
        {
            Solve(z, z);
            Vectors.Normalize(z);
        }
    }

    /// <summary>
    /// Brings a solution of (T − μI) x = −g to norm 1. Where μ is nearly an eigenvalue no μ gives that norm,
    /// and a move along the eigenvector harms the residual less than scaling does.
    /// </summary>
    public void MoveToSphere(double mu, Span<double> x)
    {
        double norm = Vectors.Norm<double>(x), room = (1 - norm) * (1 + norm);
        if (Math.Abs(room) > 32 * Scalar.Epsilon)
        {
            using var scratch = Scratch.Open();
            Span<double> z = scratch.Vector<double>(Order);
            new SeededRandom(Order).Fill<double>(z);
            InverseIteration(z);
            double along = Vectors.Dot<double>(z, x), move = room / (along + Math.CopySign(Math.Sqrt(along * along + room), along));
            if (norm == 0 || Math.Abs(move) * (Lowest - mu + Scalar.Epsilon) < Math.Abs(1 - 1 / norm) * Vectors.Norm<double>(Gradient) + (norm < 0.5 ? Scalar.Epsilon : 0))
                Vectors.Add(move, z, x);
        }
        Vectors.Normalize(x);
    }
}
