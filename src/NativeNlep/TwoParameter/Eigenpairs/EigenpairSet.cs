using System.Runtime.InteropServices;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>The two parameters of one value, as they lie in an <see cref="EigenvalueSet"/>.</summary>
internal record struct Parameters(Complex Lambda, Complex Mu);

/// <summary>An <see cref="EigenvalueSet"/> in the terms of two parameters: λ, μ, x and y.</summary>
internal sealed class EigenpairSet(Workspace workspace)
{
    private int order1;

    public EigenvalueSet Values { get; } = new(workspace);

    public int Count => Values.Count;

    public ref Parameters this[int index] => ref MemoryMarshal.Cast<Complex, Parameters>(Values.Point(index))[0];

    public Span<Complex> X(int index) => Values.Right(index)[..order1];

    public Span<Complex> Y(int index) => Values.Right(index)[order1..];

    /// <summary>Writes the left vector of one equation. Where none is stored, the equation is taken to be symmetric.</summary>
    public void CopyLeft(int index, int equation, Span<Complex> left)
    {
        Span<Complex> both = Values[index].HasLeft ? Values.Left(index) : Values.Right(index);
        (equation == 0 ? both[..order1] : both[order1..]).CopyTo(left);
        if (!Values[index].HasLeft)
            Vectors.Conjugate(left);
    }

    /// <summary>Makes it a list of so many blank candidates.</summary>
    public void Reset(in EquationPair problem, int count)
    {
        order1 = problem.First.Order;
        Values.Reset(2, order1 + problem.Second.Order, keepsLeft: !problem.First.IsSymmetric || !problem.Second.IsSymmetric);
        Values.Resize(count);
    }

    /// <summary>Adds a blank candidate, and returns its index.</summary>
    public int Add() => Values.Add();

    /// <summary>Adds a copy of an entry, and returns its index.</summary>
    public int Add(EigenpairSet source, int index)
    {
        Values.Copy(source.Values, index, Add());
        return Count - 1;
    }

    public void Resize(int count) => Values.Resize(count);

    public bool IsReal(int index) => Vectors.IsReal(Values.Point(index));

    /// <summary>
    /// Adds those eigenvalues of a judged batch that are not known yet, for a method that finds a few at a time.
    /// With <paramref name="mirror"/>, a real value gets real vectors, and any other is followed by its conjugate.
    /// With <paramref name="mayRepeat"/>, the caller has seen that their vectors are new.
    /// </summary>
    public void AddNew(EigenpairSet batch, bool mirror, bool mayRepeat = false)
    {
        using var scratch = Scratch.Open();
        int known = Count;
        Span<bool> isMirror = scratch.Vector<bool>(2 * batch.Count);
        isMirror.Clear();
        for (int k = 0; k < batch.Count; k++)
        {
            int added = Add(batch, k);
            bool isKnown = false;
            for (int i = 0; i < added && !isKnown && !mayRepeat; i++)
                isKnown = (i < known || isMirror[i - known]) && Grouping.Overlap(Values, i, added);
            if (isKnown)
            {
                Resize(added);
            }
            else if (mirror && Values.ReachesAxis(added))
            {
                foreach (ref Complex part in Values.Point(added))
                    part = part.Real;
                TakeRealPart(X(added));
                TakeRealPart(Y(added));
            }
            else if (mirror)
            {
                Values.Mirror(added, Add());
                isMirror[added + 1 - known] = true;
            }
        }
    }

    /// <summary>The cosine of the angle between the tensors x ⊗ y of two entries with unit vectors.</summary>
    public double Alignment(int index, int other) =>
        Vectors.Dot<Complex>(X(index), X(other)).Magnitude * Vectors.Dot<Complex>(Y(index), Y(other)).Magnitude;

    /// <summary>The distance from the target within which there are so many values; infinite if there are fewer.</summary>
    public double Radius(Complex target, int count) => Cutoff(new(0, target, lambdaWeight: 0), count);

    /// <summary>The same for any kind of target: the rank of the last among so many of the best.</summary>
    public double Cutoff(in TwoParameterTarget target, int count)
    {
        if (Count < count)
            return double.PositiveInfinity;
        using var scratch = Scratch.Open();
        Span<double> ranks = scratch.Vector<double>(Count);
        double least = double.PositiveInfinity;
        for (int i = 0; i < Count; i++)
        {
            ranks[i] = target.Rank(this[i].Lambda, this[i].Mu);
            least = Math.Min(least, ranks[i]);
        }
        if (count == 1)
            return least;
        ranks.Sort();
        return ranks[count - 1];
    }

    /// <summary>Keeps at most so many entries, the best for the target first; of a conjugate pair, the upper one first.</summary>
    public void KeepBest(in TwoParameterTarget target, int most)
    {
        using var scratch = Scratch.Open();
        Span<(double Rank, double Below, double Lambda)> keys = scratch.Vector<(double, double, double)>(Count);
        Span<int> order = scratch.Vector<int>(Count);
        for (int i = 0; i < Count; i++)
        {
            keys[i] = (target.Rank(this[i].Lambda, this[i].Mu), -this[i].Mu.Imaginary, this[i].Lambda.Real);
            order[i] = i;
        }
        keys.Sort(order);
        Values.Permute(order);
        Resize(Math.Min(Count, most));
    }

    private static void TakeRealPart(Span<Complex> x)
    {
        if (Vectors.IsReal(x))
            return;
        Vectors.Standardize(x);
        foreach (ref Complex entry in x)
            entry = entry.Real;
        Vectors.Normalize(x);
    }
}
