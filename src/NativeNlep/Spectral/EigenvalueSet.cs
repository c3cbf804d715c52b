using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>How far the judge has got with a value.</summary>
internal enum Standing
{
    /// <summary>A search has offered it.</summary>
    Offered,

    /// <summary>It is as accurate as it gets, but may be multiple, infinite, or no eigenvalue at all.</summary>
    Doubtful,

    /// <summary>It is an eigenvalue within its uncertainty.</summary>
    Accepted,

    /// <summary>It is a copy too many. That is no failure of the search.</summary>
    Surplus,

    /// <summary>It is an infinite eigenvalue that rounding has made finite.</summary>
    Infinite,

    /// <summary>It is no eigenvalue.</summary>
    Rejected,
}

/// <summary>What is known of one value, besides its numbers.</summary>
internal struct Verdict
{
    public Standing Standing;

    /// <summary>Whether its left vectors are stored. A search that has them sets this.</summary>
    public bool HasLeft;

    /// <summary>Whether it is one of the copies of a defective value, which a count has shown and vectors cannot.</summary>
    public bool IsDefective;

    /// <summary>Whether the search offers it on the off chance, so that its rejection casts no doubt on the others.</summary>
    public bool IsGuess;

    /// <summary>Whether the search has left it to the refiner to converge, so that a cancelled solve does not list it.</summary>
    public bool IsRough;

    /// <summary>Whether the search has met it so often that it leaves the other copies to a probe.</summary>
    public bool HasMoreCopies;

    /// <summary>Whether a cancellation has left it without a left vector, so that its condition is unknown.</summary>
    public bool IsOneSided;

    /// <summary>The distance to the nearest value that the search has seen and not offered; 0 if it knows of none.</summary>
    public double Gap;

    /// <summary>The round of the judge in which it was offered.</summary>
    public long Round;

    /// <summary>Shared by the copies that one examination has settled; 0 before any.</summary>
    public long Family;

    /// <summary>The last parameter as it was offered.</summary>
    public Complex Start;

    /// <summary>Where its judge holds its vector, if the list keeps none.</summary>
    public int Column;

    private static long stamps;

    /// <summary>A number for a round or a family that is higher than all before, whichever judge drew those.</summary>
    public static long Stamp() => Interlocked.Increment(ref stamps);
}

/// <summary>
/// A list of eigenvalues, and candidates for such, in a solver's workspace. The vectors of all equations of one value
/// lie one after another. Adding an entry may move them all.
/// </summary>
internal sealed class EigenvalueSet(Workspace workspace)
{
    private NativeMatrix<Verdict> verdicts = workspace.Matrix<Verdict>();
    private NativeMatrix<Complex> points = workspace.Matrix<Complex>();
    private NativeMatrix<Complex> right = workspace.Matrix<Complex>(), left = workspace.Matrix<Complex>();
    private NativeMatrix<double> errors = workspace.Matrix<double>();

    public int Count => verdicts.Rows;

    public int Parameters => points.Rows;

    /// <summary>How many candidates have been dropped as infinite.</summary>
    public int Infinite { get; private set; }

    /// <summary>Whether there is room for vectors.</summary>
    public bool KeepsVectors => right.Rows > 0;

    /// <summary>Whether there is room for left vectors.</summary>
    public bool KeepsLeft => left.Rows > 0;

    public ref Verdict this[int index] => ref verdicts.Span[index];

    public Span<Complex> Point(int index) => points.View.Column(index);

    /// <summary>The last parameter, which targets and regions are for.</summary>
    public Complex Value(int index) => points.View[Parameters - 1, index];

    /// <summary>For each parameter, the estimated distance to an exact eigenvalue.</summary>
    public Span<double> Uncertainty(int index) => errors.View.Column(index)[..Parameters];

    /// <summary>
    /// For each parameter, the distance within which a factorization cannot tell a point from the value. It is at least
    /// the uncertainty, and more where that was reached in double-double.
    /// </summary>
    public Span<double> Blur(int index) => errors.View.Column(index)[Parameters..];

    /// <summary>The distance in the last parameter beyond which the eigenvalue surely is not, for any factorization.</summary>
    public double Reach(int index, int parameter = -1) =>
        (this[index].IsDefective ? 1 : Thresholds.Slack) * Blur(index)[parameter < 0 ? Parameters - 1 : parameter];

    public Span<Complex> Right(int index) => right.View.Column(index);

    /// <summary>All right vectors, a column for each value.</summary>
    public MatrixSpan<Complex> RightVectors => right.View;

    public Span<Complex> Left(int index) => left.View.Column(index);

    public void Reset(EigenSystem system, bool keepsLeft) => Reset(system.Parameters, system.TotalOrder, keepsLeft);

    public void Reset(int parameters, int totalOrder, bool keepsLeft)
    {
        Infinite = 0;
        verdicts.Resize(0);
        points.Reshape(parameters, 0);
        errors.Reshape(2 * parameters, 0);
        right.Reshape(totalOrder, 0);
        left.Reshape(keepsLeft ? totalOrder : 0, 0);
    }

    /// <summary>Appends a candidate, whose point and vectors the caller then writes, and returns its index.</summary>
    public int Add()
    {
        Resize(Count + 1);
        return Count - 1;
    }

    /// <summary>Appends a candidate of a problem with one parameter.</summary>
    public int Add(Complex value, ReadOnlySpan<Complex> vector)
    {
        int index = Add();
        Point(index)[0] = value;
        vector.CopyTo(Right(index));
        return index;
    }

    /// <summary>Makes room for so many more at once, since growing step by step copies long vectors into fresh pages.</summary>
    public void Reserve(int more)
    {
        int count = Count;
        Resize(count + more);
        Resize(count);
    }

    /// <summary>Cuts the list, or extends it by blank candidates.</summary>
    public void Resize(int count)
    {
        int before = Math.Min(Count, count);
        verdicts.Resize(count, keep: true)[before..].Clear();
        points.Reshape(points.Rows, count, keep: true);
        errors.Reshape(errors.Rows, count, keep: true)[.., before..].Clear();
        right.Reshape(right.Rows, count, keep: true);
        left.Reshape(left.Rows, count, keep: true);
    }

    public void Copy(EigenvalueSet source, int from, int to)
    {
        this[to] = source[from];
        this[to].HasLeft &= KeepsLeft;
        source.Point(from).CopyTo(Point(to));
        source.errors.View.Column(from).CopyTo(errors.View.Column(to));
        source.Right(from).CopyTo(Right(to));
        if (this[to].HasLeft)
            source.Left(from).CopyTo(Left(to));
    }

    /// <summary>Appends all entries of a list of the same workspace, and empties that. The first entries are not copied.</summary>
    public void TakeFrom(EigenvalueSet source)
    {
        int first = Count;
        if (first == 0 && KeepsLeft == source.KeepsLeft)
        {
            (verdicts, source.verdicts) = (source.verdicts, verdicts);
            (points, source.points) = (source.points, points);
            (errors, source.errors) = (source.errors, errors);
            (right, source.right) = (source.right, right);
            (left, source.left) = (source.left, left);
            return;
        }
        Resize(first + source.Count);
        for (int i = 0; i < source.Count; i++)
            Copy(source, i, first + i);
        source.Resize(0);
    }

    /// <summary>Overwrites an entry with the conjugate of another.</summary>
    public void Mirror(int from, int to)
    {
        Copy(this, from, to);
        this[to].Start = Complex.Conjugate(this[to].Start);
        Vectors.Conjugate(Point(to));
        Vectors.Conjugate(Right(to));
        Vectors.Conjugate(Left(to));

        // Nothing backs a copy that lands on its original.
        if (from != to && Grouping.Overlap(this, from, to))
            this[to].Family = 0;
    }

    /// <summary>Whether a value cannot be told from its conjugate.</summary>
    public bool ReachesAxis(int index)
    {
        bool reaches = true;
        for (int j = 0; j < Parameters; j++)
            reaches &= Math.Abs(Point(index)[j].Imaginary) <= Reach(index, j);
        return reaches;
    }

    /// <summary>Drops what is surplus or rejected, and keeps the order of the rest.</summary>
    public void Sweep()
    {
        int kept = 0;
        for (int i = 0; i < Count; i++)
        {
            Infinite += this[i].Standing == Standing.Infinite ? 1 : 0;
            if (this[i].Standing is Standing.Surplus or Standing.Infinite or Standing.Rejected)
                continue;
            if (i != kept)
                Copy(this, i, kept);
            kept++;
        }
        Resize(kept);
    }

    /// <summary>Puts the entries in the given order, which lists each once and is overwritten.</summary>
    public void Permute(Span<int> order)
    {
        using var scratch = Scratch.Open();
        Span<int> place = scratch.Vector<int>(Count), holder = scratch.Vector<int>(Count);
        for (int i = 0; i < Count; i++)
            place[i] = holder[i] = i;
        for (int to = 0; to < Count; to++)
        {
            int from = place[order[to]];
            if (from == to)
                continue;
            Swap(from, to);
            holder[from] = holder[to];
            place[holder[from]] = from;
        }
    }

    private void Swap(int a, int b)
    {
        (this[a], this[b]) = (this[b], this[a]);
        Swap(Point(a), Point(b));
        Swap(errors.View.Column(a), errors.View.Column(b));
        Swap(Right(a), Right(b));
        if (this[a].HasLeft || this[b].HasLeft)
            Swap(Left(a), Left(b));
    }

    private static void Swap<T>(Span<T> a, Span<T> b) where T : unmanaged
    {
        using var scratch = Scratch.Open();
        Span<T> spare = scratch.Vector<T>(a.Length);
        a.CopyTo(spare);
        b.CopyTo(a);
        spare.CopyTo(b);
    }
}
