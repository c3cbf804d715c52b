using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>How many registers a kernel takes side by side, as a type, so that each count is compiled apart.</summary>
internal interface IRegisterCount
{
    static abstract int Value { get; }
}

internal readonly struct OneRegister : IRegisterCount
{
    public static int Value => 1;
}

internal readonly struct TwoRegisters : IRegisterCount
{
    public static int Value => 2;
}

internal readonly struct ThreeRegisters : IRegisterCount
{
    public static int Value => 3;
}

/// <summary>A short vector of real or complex numbers in up to three registers.</summary>
internal unsafe struct Registers<T, TLanes, TCount>
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
    where TCount : struct, IRegisterCount
{
    public TLanes First, Second, Third;

    /// <summary>How many numbers it holds.</summary>
    public static int Length
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TCount.Value * sizeof(TLanes) / sizeof(T);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Registers<T, TLanes, TCount> Load(T* address) =>
        Load(address, sizeof(TLanes) / sizeof(T), 2 * sizeof(TLanes) / sizeof(T));

    /// <summary>Loads the second and the third register from these distances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Registers<T, TLanes, TCount> Load(T* address, nint second, nint third)
    {
        Unsafe.SkipInit(out Registers<T, TLanes, TCount> loaded);
        loaded.First = TLanes.Load((double*)address);
        loaded.Second = TCount.Value > 1 ? TLanes.Load((double*)(address + second)) : default;
        loaded.Third = TCount.Value > 2 ? TLanes.Load((double*)(address + third)) : default;
        return loaded;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(T* address) =>
        Store(address, sizeof(TLanes) / sizeof(T), 2 * sizeof(TLanes) / sizeof(T));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(T* address, nint second, nint third)
    {
        First.Store((double*)address);
        if (TCount.Value > 1)
            Second.Store((double*)(address + second));
        if (TCount.Value > 2)
            Third.Store((double*)(address + third));
    }

    /// <summary>Adds this to numbers in memory, and needs no further register for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void AddTo(T* address)
    {
        var parts = (double*)address;
        (First + TLanes.Load(parts)).Store(parts);
        if (TCount.Value > 1)
            (Second + TLanes.Load(parts + TLanes.Count)).Store(parts + TLanes.Count);
        if (TCount.Value > 2)
            (Third + TLanes.Load(parts + 2 * TLanes.Count)).Store(parts + 2 * TLanes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Registers<T, TLanes, TCount> x)
    {
        First += x.First;
        if (TCount.Value > 1)
            Second += x.Second;
        if (TCount.Value > 2)
            Third += x.Third;
    }

    /// <summary>Adds a real multiple of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddScaled(Registers<T, TLanes, TCount> x, double* factor)
    {
        TLanes all = TLanes.Broadcast(*factor);
        TLanes.Accumulate(ref First, x.First, all);
        if (TCount.Value > 1)
            TLanes.Accumulate(ref Second, x.Second, all);
        if (TCount.Value > 2)
            TLanes.Accumulate(ref Third, x.Third, all);
    }

    /// <summary>Adds a multiple of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct(Registers<T, TLanes, TCount> x, T* factor)
    {
        AddScaled(x, (double*)factor);
        if (typeof(T) == typeof(Complex))
            AddScaled(x.TimesI(), (double*)factor + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Registers<T, TLanes, TCount> Times(T* factor)
    {
        var product = default(Registers<T, TLanes, TCount>);
        product.AddProduct(this, factor);
        return product;
    }

    /// <summary>Complex numbers times the imaginary unit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Registers<T, TLanes, TCount> TimesI()
    {
        Unsafe.SkipInit(out Registers<T, TLanes, TCount> turned);
        turned.First = First.SwapPairs() * TLanes.Alternate(-1, 1);
        turned.Second = TCount.Value > 1 ? Second.SwapPairs() * TLanes.Alternate(-1, 1) : default;
        turned.Third = TCount.Value > 2 ? Third.SwapPairs() * TLanes.Alternate(-1, 1) : default;
        return turned;
    }
}

/// <summary>Four such vectors, which are the sums of a product of matrices.</summary>
internal static unsafe class FourSums
{
    /// <summary>Adds to each of four vectors its own multiple of x. The factors lie together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add<T, TLanes, TCount>(
        Registers<T, TLanes, TCount> x,
        T* factors,
        ref Registers<T, TLanes, TCount> a,
        ref Registers<T, TLanes, TCount> b,
        ref Registers<T, TLanes, TCount> c,
        ref Registers<T, TLanes, TCount> d)
        where T : unmanaged
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        a.AddScaled(x, (double*)factors);
        b.AddScaled(x, (double*)(factors + 1));
        c.AddScaled(x, (double*)(factors + 2));
        d.AddScaled(x, (double*)(factors + 3));
        if (typeof(T) != typeof(Complex))
            return;

        // With the real parts done first, i x can take the registers of x.
        x = x.TimesI();
        a.AddScaled(x, (double*)factors + 1);
        b.AddScaled(x, (double*)(factors + 1) + 1);
        c.AddScaled(x, (double*)(factors + 2) + 1);
        d.AddScaled(x, (double*)(factors + 3) + 1);
    }
}
