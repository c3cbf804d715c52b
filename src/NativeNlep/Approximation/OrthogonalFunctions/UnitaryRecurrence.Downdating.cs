using System.Runtime.CompilerServices;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

// Removing a node: section 9.6 of Van Buggenhout's thesis.
internal sealed partial class UnitaryRecurrence<T>
{
    /// <summary>
    /// Removes a node and a pole from a square pencil by the eigenvector method: rotations take the node's eigenvector to the first unit vector,
    /// which splits it off. Returns the largest entry that had to be neglected, relative to the pencil.
    /// </summary>
    public double Remove(T node, int poleIndex, double remainingNorm)
    {
        using var scratch = Scratch.Open();
        int m = Count;
        for (int j = poleIndex; j + 2 < m; j++)
            pencil.SwapPoles(j);
        poles.RemoveAt(poleIndex);
        Span<PlaneRotation<T>> rights = scratch.Vector<PlaneRotation<T>>(m), lefts = scratch.Vector<PlaneRotation<T>>(m - 1);
        FindDeflation(node, rights);

        MatrixSpan<T> h = H, k = K;
        double neglected = 0;
        for (int j = m - 1; j >= 0; j--)
        {
            // Each rotation of columns j − 1 and j leaves a bulge in row j + 1. At the end the first column has one too.
            int column = Math.Max(j - 1, 0);
            if (j > 0)
            {
                rights[j].TurnColumns(h[..Math.Min(j + 2, m), ..], column);
                rights[j].TurnColumns(k[..Math.Min(j + 2, m), ..], column);
            }
            if (j == m - 1)
                continue;
            lefts[j] = new(k[j, column], k[j + 1, column]);
            lefts[j].TurnRows(ref h[j, column], ref h[j + 1, column]);
            lefts[j].TurnRows(ref k[j, column], ref k[j + 1, column]);
            neglected = Math.Max(neglected, Scalar.Abs1(h[j + 1, column]) / Scale);
            h[j + 1, column] = k[j + 1, column] = T.Zero;
        }

        // The other columns take the rotations of the rows now, in memory order, and move up and to the left.
        for (int j = 1; j < m; j++)
        {
            TurnUp(lefts[..Math.Min(j + 1, m - 1)], h.Column(j), k.Column(j));
            h.Column(j)[1..Math.Min(j + 2, m)].CopyTo(h.Column(j - 1));
            k.Column(j)[1..Math.Min(j + 2, m)].CopyTo(k.Column(j - 1));
        }
        h[^1.., ..].Clear();
        k[^1.., ..].Clear();
        pencil.Truncate(--Count);

        // The weights that remain lie along the new first vector, whose phase is chosen to keep the first function positive.
        (T removed, T start) = (T.One, T.Zero);
        lefts[0].TurnRows(ref removed, ref start);
        double length = Scalar.Abs(start);
        neglected = Math.Max(neglected, Math.Abs(length * Norm / remainingNorm - 1));
        Dense.Scale(Scalar.Times(1 / length, Scalar.Conjugate(start)), H[..1, ..]);
        Dense.Scale(Scalar.Times(1 / length, Scalar.Conjugate(start)), K[..1, ..]);
        Norm = remainingNorm;
        for (int j = 0; j + 1 < Count; j++)
            neglected = Math.Max(neglected, Snap(j));
        return neglected;
    }

    /// <summary>
    /// Undoes <see cref="Add"/> for a pencil with fewer functions than nodes. The node's row of Q, completed to a unit vector, gives the rotations.
    /// Returns the factor 1 / (1 − leverage) by which errors may have grown; if that is above the limit, nothing is changed.
    /// </summary>
    public double Drop(T node, T weight, MatrixSpan<T> data, double limit)
    {
        using var scratch = Scratch.Open();
        int m = Count;
        Span<T> row = scratch.Vector<T>(m), extraH = scratch.Vector<T>(m), extraK = scratch.Vector<T>(m);
        Evaluate(node, row);
        Vectors.Scale(weight, row);
        double rest = 1 - Math.Pow(Vectors.Norm<T>(row), 2);
        if (!(rest * limit >= 1))
            return double.PositiveInfinity;
        T last = Scalar.From<T>(Math.Sqrt(rest));
        for (int f = 0; f < data.Columns; f++)
            data[m, f] = (data[m, f] - Recurrence.Sum<T>(row, data.Column(f))) / last;
        Vectors.Conjugate(row);
        Span<PlaneRotation<T>> lefts = scratch.Vector<PlaneRotation<T>>(m);
        for (int i = m - 1; i >= 0; i--)
        {
            (lefts[i] = new(last, row[i])).TurnRows(ref last, ref row[i]);
            for (int f = 0; f < data.Columns; f++)
                lefts[i].TurnRows(ref data[m, f], ref data[i, f]);
        }
        Norm *= Math.Sqrt(1 - Math.Pow(Scalar.Abs(weight) / Norm, 2));

        extraH.Clear();
        extraK.Clear();
        double corner = 1;
        for (int j = 0; j + 1 < m; j++)
        {
            Span<T> h = H.Column(j)[..(j + 2)], k = K.Column(j)[..(j + 2)];
            (T belowH, T belowK) = (T.Zero, T.Zero);
            for (int i = j + 1; i >= 0; i--)
            {
                lefts[i].TurnRows(ref belowH, ref h[i]);
                lefts[i].TurnRows(ref belowK, ref k[i]);
            }

            // Solving the rotation of the columns backwards makes those of K orthonormal again.
            T sine = Scalar.Times(1 / corner, belowK);
            double cosine = Math.Sqrt(1 - Math.Pow(Scalar.Abs(sine), 2));
            corner *= cosine;
            Unturn(cosine, sine, h, extraH[..(j + 2)]);
            Unturn(cosine, sine, k, extraK[..(j + 2)]);
            Snap(j);
        }
        return 1 / rest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TurnUp(ReadOnlySpan<PlaneRotation<T>> lefts, Span<T> h, Span<T> k)
    {
        (T belowH, T belowK) = (h[lefts.Length], k[lefts.Length]);
        for (int i = lefts.Length - 1; i >= 0; i--)
        {
            (T aboveH, T aboveK) = (h[i], k[i]);
            lefts[i].TurnRows(ref aboveH, ref belowH);
            lefts[i].TurnRows(ref aboveK, ref belowK);
            (h[i + 1], k[i + 1], belowH, belowK) = (belowH, belowK, aboveH, aboveK);
        }
        (h[0], k[0]) = (belowH, belowK);
    }

    private static void Unturn(double cosine, T sine, Span<T> column, Span<T> extra)
    {
        Vectors.Add<T>(-sine, extra, column);
        Vectors.Scale(Scalar.From<T>(1 / cosine), column);
        Vectors.Scale(Scalar.From<T>(cosine), extra);
        Vectors.Add<T>(-Scalar.Conjugate(sine), column, extra);
    }

    /// <summary>
    /// The rotations that clear the eigenvector from its end. They deflate only if each row's residual is small beside the part of the vector from there on.
    /// An RQ step with the node as its shift achieves that where the vector decays, but blurs where it grows; so it is used up to the largest entry,
    /// and a solve whose residual lies in that row gives the rest.
    /// </summary>
    private void FindDeflation(T node, Span<PlaneRotation<T>> rights)
    {
        using var scratch = Scratch.Open();
        int m = Count;
        MatrixSpan<T> r = scratch.Copy<T>(H);
        Dense.Add<T>(-node, K, r);
        Dense.Scale(Scalar.From<T>(Dense.ScaleToUnit(Scale)), r);
        for (int j = m - 1; j >= 0; j--)
        {
            if (j > 0)
                (rights[j] = PlaneRotation<T>.ClearingLeft(r[j, j - 1], r[j, j])).TurnColumns(r[..(j + 1), ..], j - 1);
            if (Scalar.Abs1(r[j, j]) < Scalar.Epsilon * Scalar.Epsilon)
                r[j, j] = Scalar.From<T>(Scalar.Epsilon * Scalar.Epsilon);
        }

        Span<T> y = scratch.Vector<T>(m), image = scratch.Vector<T>(m);
        new SeededRandom(m).Fill<T>(y);
        SolveLeading(r, rights, y);
        Dense.Multiply<T>(K, y, image);
        y = y[..(Vectors.IndexOfLargest<T>(image) + 1)];
        y.Clear();
        y[^1] = T.One;
        SolveLeading(r, rights, y);
        for (int j = y.Length - 1; j > 0; j--)
            (rights[j] = new(y[j - 1], y[j])).TurnRows(ref y[j - 1], ref y[j]);
    }

    /// <summary>y ← Z R⁻¹ y, where (H − zK) Z = R, in as many leading rows and columns as y has.</summary>
    private static void SolveLeading(ReadOnlyMatrixSpan<T> r, ReadOnlySpan<PlaneRotation<T>> rights, Span<T> y)
    {
        Blas.Trsm<T>(Side.Left, Triangle.Upper, Op.None, T.One, r[..y.Length, ..y.Length], y);
        for (int j = 1; j < y.Length; j++)
            rights[j].Inverse.TurnRows(ref y[j - 1], ref y[j]);
    }
}
