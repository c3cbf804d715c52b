using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>A vector register of doubles, so that one kernel serves every width. Complex numbers lie in neighbouring lanes.</summary>
internal unsafe interface ILanes<TSelf> where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf Load(double* address);

    /// <summary>The two numbers in turn, in every lane.</summary>
    static abstract TSelf Alternate(double even, double odd);

    static abstract TSelf Broadcast(double value);

    void Store(double* address);

    /// <summary>This plus a · b.</summary>
    TSelf AddProduct(TSelf a, TSelf b);

    /// <summary>Swaps each real part with its imaginary part.</summary>
    TSelf SwapPairs();

    double Sum();
}

internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private readonly Vector512<double> value = value;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Load(double* address) => new(Vector512.Load(address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Alternate(double even, double odd) => new(Vector512.Create(Vector128.Create(even, odd)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* address) => value.Store(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 AddProduct(Lanes512 a, Lanes512 b) => new(Vector512.MultiplyAddEstimate(a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 SwapPairs() => new(Vector512.Shuffle(value, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => Vector512.Sum(value);
}

internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> value = value;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Load(double* address) => new(Vector256.Load(address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Alternate(double even, double odd) => new(Vector256.Create(Vector128.Create(even, odd)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* address) => value.Store(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 AddProduct(Lanes256 a, Lanes256 b) => new(Vector256.MultiplyAddEstimate(a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 SwapPairs() => new(Vector256.Shuffle(value, Vector256.Create(1, 0, 3, 2)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => Vector256.Sum(value);
}

internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> value = value;

    public static int Count => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Load(double* address) => new(Vector128.Load(address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Alternate(double even, double odd) => new(Vector128.Create(even, odd));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* address) => value.Store(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 AddProduct(Lanes128 a, Lanes128 b) => new(Vector128.MultiplyAddEstimate(a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 SwapPairs() => new(Vector128.Shuffle(value, Vector128.Create(1, 0)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => Vector128.Sum(value);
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
