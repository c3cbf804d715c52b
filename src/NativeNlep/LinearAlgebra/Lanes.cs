using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>A vector register of doubles, so that one kernel serves every width. Complex numbers lie in neighbouring lanes.</summary>
internal unsafe interface ILanes<TSelf> where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf Load(double* address);

    /// <summary>Half a register of numbers, each in two neighbouring lanes.</summary>
    static abstract TSelf LoadEachTwice(double* address);

    /// <summary>The real or complex numbers at some places of a vector.</summary>
    static abstract TSelf Gather<T>(T* vector, int* places) where T : unmanaged;

    /// <summary>The two numbers in turn, in every lane.</summary>
    static abstract TSelf Alternate(double even, double odd);

    static abstract TSelf Broadcast(double value);

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    /// <summary>Adds a · b in place. Unlike an assignment of the result, it leaves the sum in its register.</summary>
    static abstract void Accumulate(ref TSelf sum, TSelf a, TSelf b);

    void Store(double* address);

    /// <summary>This plus a · b.</summary>
    TSelf AddProduct(TSelf a, TSelf b);

    /// <summary>The same with one number from memory in every lane of b.</summary>
    TSelf AddProduct(TSelf a, double* b);

    /// <summary>This minus a · b.</summary>
    TSelf SubtractProduct(TSelf a, TSelf b);

    /// <summary>
    /// a · b minus this, its rounded value, exactly. Without a fused instruction it is slow, but still exact.
    /// </summary>
    TSelf ErrorAsProductOf(TSelf a, TSelf b);

    /// <summary>The first where a lane of this is zero, and the second where it is not.</summary>
    TSelf WhereZero(TSelf first, TSelf second);

    /// <summary>Swaps each real part with its imaginary part.</summary>
    TSelf SwapPairs();

    /// <summary>Each real part, in its own lane and in that of its imaginary part.</summary>
    TSelf EvenTwice();

    double Sum();

    /// <summary>The sum of the real or complex numbers, in the first lanes.</summary>
    Vector128<double> Total<T>() where T : unmanaged;
}

/// <summary>Work that is written once for registers of any width.</summary>
internal interface ILaneKernel
{
    void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>;
}

internal static class Lanes
{
    /// <summary>Runs a kernel in the widest registers that the processor has.</summary>
    public static void Run<TKernel>(ref TKernel kernel) where TKernel : struct, ILaneKernel, allows ref struct
    {
        if (Vector512.IsHardwareAccelerated)
            kernel.Run<Lanes512>();
        else if (Vector256.IsHardwareAccelerated)
            kernel.Run<Lanes256>();
        else
            kernel.Run<Lanes128>();
    }
}

internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private readonly Vector512<double> value = value;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Load(double* address) => new(Vector512.Load(address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 LoadEachTwice(double* address) =>
        new(Vector512.Shuffle(Vector256.Load(address).ToVector512Unsafe(), Vector512.Create(0, 0, 1, 1, 2, 2, 3, 3)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Alternate(double even, double odd) => new(Vector512.Create(Vector128.Create(even, odd)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.value + b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.value - b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.value * b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.value / b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(ref Lanes512 sum, Lanes512 a, Lanes512 b) =>
        Unsafe.AsRef(in sum.value) = Vector512.MultiplyAddEstimate(a.value, b.value, sum.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* address) => value.Store(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 AddProduct(Lanes512 a, Lanes512 b) => new(Vector512.MultiplyAddEstimate(a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 AddProduct(Lanes512 a, double* b) => new(Vector512.MultiplyAddEstimate(a.value, Vector512.Create(*b), value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 SubtractProduct(Lanes512 a, Lanes512 b) => new(Vector512.MultiplyAddEstimate(-a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 ErrorAsProductOf(Lanes512 a, Lanes512 b) =>
        new(Vector512.FusedMultiplyAdd(a.value, b.value, -value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 WhereZero(Lanes512 first, Lanes512 second) => new(Vector512.ConditionalSelect(Vector512.IsZero(value), first.value, second.value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 SwapPairs() => new(Vector512.Shuffle(value, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => Vector512.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 EvenTwice() => new(Vector512.Shuffle(value, Vector512.Create(0, 0, 2, 2, 4, 4, 6, 6)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Total<T>() where T : unmanaged => new Lanes256(value.GetLower() + value.GetUpper()).Total<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Gather<T>(T* vector, int* places) where T : unmanaged => new(Vector512.Create(
        Unsafe.BitCast<Lanes256, Vector256<double>>(Lanes256.Gather(vector, places)),
        Unsafe.BitCast<Lanes256, Vector256<double>>(Lanes256.Gather(vector, places + sizeof(Lanes256) / sizeof(T)))));
}

internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> value = value;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Load(double* address) => new(Vector256.Load(address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 LoadEachTwice(double* address) =>
        new(Vector256.Shuffle(Vector128.Load(address).ToVector256Unsafe(), Vector256.Create(0, 0, 1, 1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Alternate(double even, double odd) => new(Vector256.Create(Vector128.Create(even, odd)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.value + b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.value - b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.value * b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.value / b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(ref Lanes256 sum, Lanes256 a, Lanes256 b) =>
        Unsafe.AsRef(in sum.value) = Vector256.MultiplyAddEstimate(a.value, b.value, sum.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* address) => value.Store(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 AddProduct(Lanes256 a, Lanes256 b) => new(Vector256.MultiplyAddEstimate(a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 AddProduct(Lanes256 a, double* b) => new(Vector256.MultiplyAddEstimate(a.value, Vector256.Create(*b), value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 SubtractProduct(Lanes256 a, Lanes256 b) => new(Vector256.MultiplyAddEstimate(-a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 ErrorAsProductOf(Lanes256 a, Lanes256 b) =>
        new(Vector256.FusedMultiplyAdd(a.value, b.value, -value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 WhereZero(Lanes256 first, Lanes256 second) => new(Vector256.ConditionalSelect(Vector256.IsZero(value), first.value, second.value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 SwapPairs() => new(Vector256.Shuffle(value, Vector256.Create(1, 0, 3, 2)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => Vector256.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes256 EvenTwice() => new(Vector256.Shuffle(value, Vector256.Create(0, 0, 2, 2)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Total<T>() where T : unmanaged => new Lanes128(value.GetLower() + value.GetUpper()).Total<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Gather<T>(T* vector, int* places) where T : unmanaged => new(Vector256.Create(
        Unsafe.BitCast<Lanes128, Vector128<double>>(Lanes128.Gather(vector, places)),
        Unsafe.BitCast<Lanes128, Vector128<double>>(Lanes128.Gather(vector, places + sizeof(Lanes128) / sizeof(T)))));
}

internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> value = value;

    public static int Count => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Load(double* address) => new(Vector128.Load(address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 LoadEachTwice(double* address) => new(Vector128.Create(*address));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Alternate(double even, double odd) => new(Vector128.Create(even, odd));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.value + b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.value - b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.value * b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.value / b.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(ref Lanes128 sum, Lanes128 a, Lanes128 b) =>
        Unsafe.AsRef(in sum.value) = Vector128.MultiplyAddEstimate(a.value, b.value, sum.value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* address) => value.Store(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 AddProduct(Lanes128 a, Lanes128 b) => new(Vector128.MultiplyAddEstimate(a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 AddProduct(Lanes128 a, double* b) => new(Vector128.MultiplyAddEstimate(a.value, Vector128.Create(*b), value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 SubtractProduct(Lanes128 a, Lanes128 b) => new(Vector128.MultiplyAddEstimate(-a.value, b.value, value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 ErrorAsProductOf(Lanes128 a, Lanes128 b) =>
        new(Vector128.FusedMultiplyAdd(a.value, b.value, -value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 WhereZero(Lanes128 first, Lanes128 second) => new(Vector128.ConditionalSelect(Vector128.IsZero(value), first.value, second.value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 SwapPairs() => new(Vector128.Shuffle(value, Vector128.Create(1, 0)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => Vector128.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes128 EvenTwice() => new(Vector128.Shuffle(value, Vector128.Create(0L, 0L)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Total<T>() where T : unmanaged => Scalar.IsComplex<T>() ? value : value + SwapPairs().value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Gather<T>(T* vector, int* places) where T : unmanaged => Scalar.IsComplex<T>()
        ? Load((double*)(vector + *places))
        : Alternate(*(double*)(vector + places[0]), *(double*)(vector + places[1]));
}
