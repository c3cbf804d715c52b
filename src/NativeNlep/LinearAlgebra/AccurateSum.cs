using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A sum of products in each lane, as accurate as if it were formed in twice the precision and then rounded:
/// Dot2 of Ogita, Rump and Oishi, "Accurate sum and dot product".
/// </summary>
internal unsafe struct AccurateSum<TLanes> where TLanes : unmanaged, ILanes<TLanes>
{
    private TLanes sum, errors;

    public readonly TLanes Total
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => sum + errors;
    }

    /// <summary>Adds the products of a register of a vector with as many neighbouring entries of a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T, TVector>(T* entries, TLanes x) where T : unmanaged
    {
        if (Scalar.IsComplex<T>())
            AddComplex(TLanes.Load((double*)entries), x);
        else if (Scalar.IsComplex<TVector>())
            AddReal(TLanes.LoadEachTwice((double*)entries), x);
        else
            AddReal(TLanes.Load((double*)entries), x);
    }

    /// <summary>Adds the products of a register of a vector with one entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add<T>(T entry, TLanes x) where T : unmanaged
    {
        if (Scalar.IsComplex<T>())
            AddComplex(Repeat(entry), x);
        else
            AddReal(Repeat(entry), x);
    }

    /// <summary>A register filled with one real or complex number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Repeat<T>(T value) where T : unmanaged => Scalar.IsComplex<T>()
        ? TLanes.Alternate(Scalar.Real(value), Scalar.ToComplex(value).Imaginary)
        : TLanes.Broadcast(Scalar.Real(value));

    /// <summary>The total of the first real or complex number in the register.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T First<T>() where T : unmanaged
    {
        TLanes total = Total;
        return Unsafe.As<TLanes, T>(ref total);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddComplex(TLanes a, TLanes x)
    {
        TLanes parity = TLanes.Alternate(0, 1), swapped = a.SwapPairs();
        AddReal(parity.WhereZero(a, swapped), x);
        AddReal(parity.WhereZero(swapped, a), x.SwapPairs() * TLanes.Alternate(-1, 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddReal(TLanes a, TLanes x)
    {
        TLanes product = a * x, next = sum + product, taken = next - sum;
        errors += (sum - (next - taken)) + (product - taken) + product.ErrorAsProductOf(a, x);
        sum = next;
    }
}
