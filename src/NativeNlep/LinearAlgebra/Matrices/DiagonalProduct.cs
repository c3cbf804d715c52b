using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>y ← y + α d ∘ x, over the length of d, or the same with its conjugate.</summary>
internal readonly unsafe ref struct DiagonalProduct<T, TVector>(TVector alpha, ReadOnlySpan<T> d, bool conjugates, ReadOnlySpan<TVector> x, Span<TVector> y)
    : ILaneKernel
    where T : unmanaged, INumberBase<T>
    where TVector : unmanaged, INumberBase<TVector>
{
    private readonly ReadOnlySpan<T> diagonal = d;
    private readonly ReadOnlySpan<TVector> input = x[..d.Length];
    private readonly Span<TVector> output = y[..d.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        nint i = 0, length = diagonal.Length, step = sizeof(TLanes) / sizeof(TVector);
        TVector weight = alpha;
        var factor = Products.Factor<TVector, TLanes>(&weight);
        TLanes mirror = TLanes.Alternate(1, conjugates ? -1 : 1);
        fixed (T* entries = diagonal)
        fixed (TVector* from = input, to = output)
        {
            for (; i + step <= length; i += step)
            {
                TLanes given = TLanes.Load((double*)(from + i));
                TLanes product = Scalar.IsComplex<T>() ? Products.Factors<T, TLanes>(mirror * TLanes.Load((double*)(entries + i))).Add(default, given)
                    : Scalar.IsComplex<TVector>() ? TLanes.LoadEachTwice((double*)(entries + i)) * given
                    : TLanes.Load((double*)(entries + i)) * given;
                factor.Add(TLanes.Load((double*)(to + i)), product).Store((double*)(to + i));
            }
            for (; i < length; i++)
                to[i] += alpha * Scalar.Times(conjugates ? Scalar.Conjugate(entries[i]) : entries[i], from[i]);
        }
    }
}
