using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// The Hessenberg pencil of Λ Q K = Q H, where Λ holds the nodes and Q the weighted values of orthonormal rational functions, kept up to date by rotations.
/// Section 9.3.3 of Van Buggenhout, "Structured Matrix Techniques for Orthogonal Rational Functions and Rational Krylov Methods".
/// Q is never formed, and the columns of K stay orthonormal. While there are as many functions as nodes the pencil is square; after that it has a column less.
/// </summary>
internal sealed partial class UnitaryRecurrence<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly RationalPencil<T> pencil = new(workspace);
    private readonly List<T> poles = [];

    /// <summary>The number of functions.</summary>
    public int Count { get; private set; }

    /// <summary>The norm of the weights. The first function is its reciprocal.</summary>
    public double Norm { get; private set; }

    /// <summary>The largest node in size since the last <see cref="Clear"/>, which is about ‖H‖.</summary>
    public double Scale { get; private set; }

    public ReadOnlySpan<T> Poles => CollectionsMarshal.AsSpan(poles);

    public MatrixSpan<T> H => pencil.H[..Count, ..];

    public MatrixSpan<T> K => pencil.K[..Count, ..];

    public bool IsSquare => pencil.Size == Count;

    public void Clear(int capacity)
    {
        pencil.Reset(Math.Max(capacity, pencil.Capacity));
        poles.Clear();
        (Count, Norm, Scale) = (0, 0, 0);
    }

    public void Evaluate(T z, Span<T> values)
    {
        if (values.IsEmpty)
            return;
        values[0] = Scalar.From<T>(1 / Norm);
        Recurrence.Continue<T>(H, K, Poles, z, values, known: 0);
    }

    /// <summary>
    /// Algorithm 10. The node enters as an extra row and column, a rotation brings in its weight, and two for each column chase the extra row away.
    /// A column takes all its rotations at once, so H and K are read once, in memory order.
    /// </summary>
    /// <param name="node">The new node.</param>
    /// <param name="weight">Its weight.</param>
    /// <param name="pole">The pole of a function to add to a square pencil, or null to add none. The first node needs none.</param>
    /// <param name="data">Qᴴ times weighted samples, a column for each function, with the new sample in the row after the last. It is turned along.</param>
    public void Add(T node, T weight, T? pole, MatrixSpan<T> data)
    {
        using var scratch = Scratch.Open();
        int m = Count;
        Scale = Math.Max(Scale, Scalar.Abs(node));
        if (m == 0)
        {
            pencil.Enlarge();
            (Count, Norm) = (1, Scalar.Abs(weight));
            (H[0, 0], K[0, 0]) = (node, T.One);
            Dense.Scale(Scalar.Times(1 / Norm, Scalar.Conjugate(weight)), data[..Math.Min(data.Rows, 1), ..]);
            return;
        }
        Span<PlaneRotation<T>> lefts = scratch.Vector<PlaneRotation<T>>(m);
        Span<T> extraH = scratch.Vector<T>(m + 1), extraK = scratch.Vector<T>(m + 1);
        extraH.Clear();
        extraK.Clear();
        (T cornerH, T cornerK) = (node, T.One);
        lefts[0] = new(Scalar.From<T>(Norm), weight);
        Norm = double.Hypot(Norm, Scalar.Abs(weight));
        lefts[0].TurnRows(ref extraH[0], ref cornerH);
        lefts[0].TurnRows(ref extraK[0], ref cornerK);
        for (int j = 0; j + 1 < m; j++)
        {
            Span<T> h = H.Column(j)[..(j + 2)], k = K.Column(j)[..(j + 2)];
            (T belowH, T belowK) = TurnDown(lefts[..(j + 1)], h, k);

            // Once the entries of the extra row have the ratio of the pole, one rotation clears both.
            var right = PlaneRotation<T>.ClearingLeft(Shifted(poles[j], belowH, belowK), Shifted(poles[j], cornerH, cornerK));
            right.TurnColumns(h, extraH);
            right.TurnColumns(k, extraK);
            right.TurnColumns(new Span<T>(ref belowH), new Span<T>(ref cornerH));
            right.TurnColumns(new Span<T>(ref belowK), new Span<T>(ref cornerK));
            PlaneRotation<T> left = lefts[j + 1] = IsLarge(poles[j]) ? new(h[j + 1], belowH) : new(k[j + 1], belowK);
            left.TurnRows(ref h[j + 1], ref belowH);
            left.TurnRows(ref k[j + 1], ref belowK);
            left.TurnRows(ref extraH[j + 1], ref cornerH);
            left.TurnRows(ref extraK[j + 1], ref cornerK);
            Snap(j);
        }
        for (int f = 0; f < data.Columns; f++)
        {
            for (int i = 0; i < m; i++)
                lefts[i].TurnRows(ref data[i, f], ref data[m, f]);
        }
        if (pole is not T newPole)
        {
            pencil.Truncate(m - 1);
            return;
        }
        pencil.Enlarge();
        Count++;
        (H[m, m - 1], K[m, m - 1]) = TurnDown(lefts, H.Column(m - 1), K.Column(m - 1));
        (extraH[m], extraK[m]) = (cornerH, cornerK);
        extraH.CopyTo(H.Column(m));
        extraK.CopyTo(K.Column(m));
        poles.Add(newPole);
        SetLastPole(newPole);
        Snap(m - 1);
    }

    /// <summary>Applies rotation i to row i of a column and the extra row, which starts as zero, and returns what that ends as.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (T H, T K) TurnDown(ReadOnlySpan<PlaneRotation<T>> lefts, Span<T> h, Span<T> k)
    {
        (T belowH, T belowK) = (T.Zero, T.Zero);
        for (int i = 0; i < lefts.Length; i++)
        {
            lefts[i].TurnRows(ref h[i], ref belowH);
            lefts[i].TurnRows(ref k[i], ref belowK);
        }
        return (belowH, belowK);
    }

    /// <summary>An entry of H − ξK, or for an infinite pole of K.</summary>
    private static T Shifted(T pole, T h, T k) => T.IsInfinity(pole) ? k : h - pole * k;

    /// <summary>Whether entries with this ratio are known better in H than in K.</summary>
    private bool IsLarge(T pole) => Scalar.Abs(pole) > Scale;

    /// <summary>Lemma 9.4: a rotation of the last two columns of a square pencil gives it any last pole, and changes no function but the last.</summary>
    private void SetLastPole(T pole)
    {
        int last = Count - 1;
        var right = PlaneRotation<T>.ClearingLeft(Shifted(pole, H[last, last - 1], K[last, last - 1]), Shifted(pole, H[last, last], K[last, last]));
        right.TurnColumns(H, last - 1);
        right.TurnColumns(K, last - 1);
    }

    /// <summary>Gives the entries below the diagonal of a column exactly the ratio of its pole, and returns the change relative to the pencil.</summary>
    private double Snap(int column)
    {
        ref T h = ref H[column + 1, column], k = ref K[column + 1, column];
        (T oldH, T oldK, T pole) = (h, k, poles[column]);
        (h, k) = T.IsInfinity(pole) ? (h, T.Zero) : IsLarge(pole) ? (h, h / pole) : (pole * k, k);
        return Scalar.Abs1(h - oldH) / Scale + Scalar.Abs1(k - oldK);
    }
}
