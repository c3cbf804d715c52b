using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>How many vectors a kernel takes at a time, as a type, so that each count is compiled apart.</summary>
internal interface IVectorCount
{
    static abstract bool IsTwo { get; }
}

internal readonly struct OneVector : IVectorCount
{
    public static bool IsTwo => false;
}

internal readonly struct TwoVectors : IVectorCount
{
    public static bool IsTwo => true;
}

/// <summary>A real or complex number, ready to multiply a register of them.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct LaneFactor<T, TLanes>(T factor) where T : unmanaged where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly TLanes real = TLanes.Broadcast(Scalar.Real(factor));
    private readonly TLanes imaginary = Scalar.IsComplex<T>() ? TLanes.Alternate(-Scalar.ToComplex(factor).Imaginary, Scalar.ToComplex(factor).Imaginary) : default;

    /// <summary>sum + factor · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes AddTo(TLanes sum, TLanes x) =>
        Scalar.IsComplex<T>() ? sum.AddProduct(real, x).AddProduct(imaginary, x.SwapPairs()) : sum.AddProduct(real, x);
}

/// <summary>A running sum of products of real or complex numbers, a register of them at a time.</summary>
internal struct LaneSum<T, TLanes> where T : unmanaged where TLanes : unmanaged, ILanes<TLanes>
{
    private TLanes straight, crossed;

    /// <summary>Σ x y.</summary>
    public readonly T Total
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Scalar.IsComplex<T>() ? Scalar.From<T>(new Complex(Difference(straight), crossed.Sum())) : Scalar.From<T>(straight.Sum());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TLanes x, TLanes y)
    {
        straight = straight.AddProduct(x, y);
        if (Scalar.IsComplex<T>())
            crossed = crossed.AddProduct(x, y.SwapPairs());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Difference(TLanes pairs) => default(TLanes).AddProduct(pairs, TLanes.Alternate(1, -1)).Sum();
}
