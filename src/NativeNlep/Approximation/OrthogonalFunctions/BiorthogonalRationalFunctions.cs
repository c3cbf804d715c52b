using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// Two families of rational functions with Σ conj(leftWeight) · weight · sᵢ(node) rⱼ(node) = δᵢⱼ, one of each for each node; rⱼ has the first j poles,
/// and sᵢ the conjugates of the first i left poles. They are held as the tridiagonal pencil of z (r₀ r₁ …) K = (r₀ r₁ …) H.
/// Chapter 9 of Van Buggenhout, "Structured Matrix Techniques for Orthogonal Rational Functions and Rational Krylov Methods". One thread may change it at a time.
/// </summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed class BiorthogonalRationalFunctions<T> where T : unmanaged, INumberBase<T>
{
    // A Lanczos pencil with more than this outside its three diagonals is not the recurrence.
    private const double MostNeglected = 1e-7;

    private readonly TridiagonalRecurrence<T> recurrence = new();
    private readonly HashSet<T> nodes = [], poles = [];
    private T lastLeftPole;

    /// <summary>From distinct nodes, two nonzero weights for each, and a pole and a left pole for each node but the first. Poles may be infinite.</summary>
    /// <exception cref="BreakdownException">The recurrence does not exist, or with updating does not for the first nodes alone.</exception>
    public BiorthogonalRationalFunctions(ReadOnlySpan<T> nodes, ReadOnlySpan<T> weights, ReadOnlySpan<T> leftWeights, ReadOnlySpan<T> poles, ReadOnlySpan<T> leftPoles,
        RecurrenceMethod method = RecurrenceMethod.Updating)
    {
        T[] conjugates = leftPoles.ToArray();
        Vectors.Conjugate<T>(conjugates);
        Nodes.RequireValid(nodes, weights, poles);
        Nodes.RequireValid<T, T>(nodes, leftWeights, conjugates);
        Nodes.RequirePoleCount(poles.Length, nodes.Length);
        Nodes.RequirePoleCount(leftPoles.Length, nodes.Length);
        this.nodes.UnionWith(nodes.ToArray());
        this.poles.UnionWith([.. poles, .. conjugates]);
        lastLeftPole = leftPoles.IsEmpty ? T.Zero : leftPoles[^1];
        if (method == RecurrenceMethod.Krylov)
        {
            BuildByKrylov(nodes, weights, leftWeights, poles, leftPoles);
            return;
        }
        for (int i = 0; i < nodes.Length; i++)
            recurrence.Add(nodes[i], weights[i], leftWeights[i], i > 0 ? poles[i - 1] : T.Zero, i > 1 ? leftPoles[i - 2] : T.Zero);
    }

    /// <summary>The number of nodes, and of functions in each family.</summary>
    public int Count => recurrence.Count;

    /// <summary>Adds a node, and to each family a function with one more pole, in O(m) operations.</summary>
    /// <exception cref="BreakdownException">The recurrence would not exist. Nothing is changed.</exception>
    public void Add(T node, T weight, T leftWeight, T pole, T leftPole)
    {
        Nodes.RequireValid(node, weight, repeated: nodes.Contains(node), onPole: poles.Contains(node));
        Nodes.RequireValid(node, leftWeight, repeated: false, onPole: false);
        foreach (T added in (ReadOnlySpan<T>)[pole, Scalar.Conjugate(leftPole)])
            Nodes.RequirePole(added, onNode: added == node || nodes.Contains(added));
        recurrence.Add(node, weight, leftWeight, pole, lastLeftPole);
        nodes.Add(node);
        poles.Add(pole);
        poles.Add(Scalar.Conjugate(lastLeftPole = leftPole));
    }

    /// <summary>Writes the first functions r and s at a finite point, as many as there is room for. At a pole they are not finite.</summary>
    public void Evaluate(T z, Span<T> right, Span<T> left = default)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(right.Length, Count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(left.Length, Count);
        recurrence.EvaluateRight(z, right);
        recurrence.EvaluateLeft(z, lastLeftPole, left);
    }

    /// <summary>Copies of the square tridiagonal matrices H and K, whose eigenvalues are the nodes.</summary>
    public (Matrix<T> H, Matrix<T> K) ToPencil() => recurrence.ToPencil();

    private void BuildByKrylov(ReadOnlySpan<T> points, ReadOnlySpan<T> weights, ReadOnlySpan<T> leftWeights, ReadOnlySpan<T> rightPoles, ReadOnlySpan<T> leftPoles)
    {
        Matrix<T> diagonal = Matrix.Diagonal(points);
        using var lanczos = new RationalLanczos<T>(diagonal) { Rebiorthogonalize = true };
        T infinity = Scalar.From<T>(double.PositiveInfinity);
        lanczos.Start(weights, leftWeights);

        // The step after the last function finds no new vector, and makes the pencil square.
        lanczos.Extend([.. rightPoles, infinity], [.. leftPoles, infinity]);
        double scale = Math.Max(diagonal.Norm(), double.Epsilon), neglected = lanczos.Size < points.Length ? 1 : 0;
        for (int j = 2; j < lanczos.Size; j++)
        {
            double Size(Range rows) => Vectors.Largest(lanczos.H.Column(j)[rows]) / scale + Vectors.Largest(lanczos.K.Column(j)[rows]);
            neglected = Math.Max(neglected, Size(..(j - 1)) / Size(..));
        }
        if (neglected > MostNeglected)
            throw new BreakdownException("The Lanczos iteration found no three-term recurrence. Try updating, or change a weight or a pole.");
        int largest = Vectors.IndexOfLargest(weights), leftLargest = Vectors.IndexOfLargest(leftWeights);
        recurrence.Assign(lanczos.H, lanczos.K, rightPoles, leftPoles, (weights[largest] / lanczos.V[largest, 0], Scalar.Conjugate(leftWeights[leftLargest] / lanczos.W[leftLargest, 0])), scale);
    }
}
