using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance.Buffers;

namespace NativeNlep.Interop;

/// <summary>
/// A real and a complex Fortran routine, resolved at first use. A call lays out the arguments as the LP64 Fortran ABI has
/// them: each by address, then the length of each string. It also makes the workspace query and rents the work arrays, with a guard around each.
/// </summary>
internal sealed unsafe class Routine(NativeComponent component, string realName, string complexName)
{
    private const int MaxArguments = 32, Alignment = 64;

    // The pool would round a larger array up to a power of 2, and keep it.
    private const int MostRented = 32 << 20;

    private nint realAddress, complexAddress;

    public string Name<T>() => Scalar.IsComplex<T>() ? complexName : realName;

    /// <summary>Whether the provider has the routine, which older ones may not.</summary>
    public bool Exists<T>() => Address<T>() != 0;

    /// <summary>Calls the routine and returns its <c>info</c>, which is never negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Call<T>(params ReadOnlySpan<Argument> arguments)
    {
        nint address = Address<T>();
        if (address == 0)
            throw new NativeLibraryException($"{NativeLibraries.PathOf(component)} has no routine {Name<T>()}; install a later version.");

        NativeCalls.Observer?.Invoke(Name<T>(), FirstDimension(arguments));
        bool needsMemory = false, needsQuery = false;
        foreach (ref readonly Argument argument in arguments)
        {
            needsMemory |= argument.Kind >= ArgumentKind.Work;
            needsQuery |= argument.Kind == ArgumentKind.Work;
        }
        int* workLengths = stackalloc int[MaxArguments];
        int info = 0;
        if (needsQuery)
            info = InvokeWithMemory(address, Name<T>(), arguments, workLengths, query: true);
        if (info == 0)
            info = needsMemory ? InvokeWithMemory(address, Name<T>(), arguments, workLengths, query: false) : Invoke(address, arguments, null, null, query: false);
        return info >= 0 ? info : throw new LapackException(Name<T>(), info, $"rejected its argument {-info}");
    }

    /// <summary>Calls an iteration, for which a positive <c>info</c> means that it did not converge.</summary>
    public void Iterate<T>(params ReadOnlySpan<Argument> arguments)
    {
        int info = Call<T>(arguments);
        if (info != 0)
            throw new LapackException(Name<T>(), info, "did not converge");
    }

    private static int FirstDimension(ReadOnlySpan<Argument> arguments)
    {
        foreach (ref readonly Argument argument in arguments)
        {
            if (argument is { Kind: ArgumentKind.Value, Bits: > 1 and <= int.MaxValue })
                return (int)argument.Bits;
        }
        return 1;
    }

    private nint Address<T>()
    {
        ref nint address = ref Scalar.IsComplex<T>() ? ref complexAddress : ref realAddress;
        if (address == 0)
            address = NativeLibraries.Load(component).Find(Name<T>() + "_");
        return address;
    }

    /// <summary>The size of the array that the call supplies for an argument.</summary>
    private static long Length(in Argument argument, int workLength, bool query) => argument.Kind switch
    {
        ArgumentKind.Work => (query ? 2L : workLength + argument.Bits) * argument.Size,
        ArgumentKind.Scratch => argument.Bits,
        ArgumentKind.SplitComplex => 2L * sizeof(double) * argument.Size,
        _ => 0,
    };

    /// <summary>The same with its guard, up to where the next one starts.</summary>
    private static long Bytes(in Argument argument, int workLength, bool query) =>
        argument.Kind < ArgumentKind.Work ? 0 : (Length(argument, workLength, query) + Guard.Bytes + Alignment - 1) & -Alignment;

    private static int InvokeWithMemory(nint address, string name, ReadOnlySpan<Argument> arguments, int* workLengths, bool query)
    {
        long bytes = 2 * Alignment;
        for (int i = 0; i < arguments.Length; i++)
            bytes += Bytes(arguments[i], workLengths[i], query);
        using var rented = SpanOwner<byte>.Allocate(bytes <= MostRented ? (int)bytes : 0);
        byte* own = bytes <= MostRented ? null : (byte*)Pages.Allocate(bytes, $"The work array of {name}");
        try
        {
            fixed (byte* pooled = rented.Span)
                return InvokeGuarded(address, name, arguments, (byte*)(((nint)(own != null ? own : pooled) + Guard.Bytes + Alignment - 1) & -Alignment), workLengths, query);
        }
        finally
        {
            Pages.Free(own, bytes);
        }
    }

    private static int InvokeGuarded(nint address, string name, ReadOnlySpan<Argument> arguments, byte* memory, int* workLengths, bool query)
    {
        Guard.Set(memory - Guard.Bytes);
        int info = Invoke(address, arguments, memory, workLengths, query);
        Guard.Require(memory - Guard.Bytes, name);
        for (int i = 0; i < arguments.Length && info >= 0; i++)
        {
            ref readonly Argument argument = ref arguments[i];
            if (argument.Kind < ArgumentKind.Work)
                continue;
            var block = (double*)memory;
            Guard.Require(memory + Length(argument, workLengths[i], query), name);
            memory += Bytes(argument, workLengths[i], query);
            if (query && argument.Kind == ArgumentKind.Work)
            {
                // A negative answer has overflowed in the routine's own integers.
                double wanted = argument.Size == sizeof(int) ? *(int*)block : *block;
                workLengths[i] = Math.Max(MemoryBudget.Indexable(wanted < 0 ? wanted + uint.MaxValue : wanted, name), 1);
            }
            for (int k = 0; !query && argument.Kind == ArgumentKind.SplitComplex && k < argument.Size; k++)
                ((Complex*)argument.Bits)[k] = new(block[k], block[argument.Size + k]);
        }
        return info;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Invoke(nint address, ReadOnlySpan<Argument> arguments, byte* memory, int* workLengths, bool query)
    {
        void** a = stackalloc void*[MaxArguments];
        long* values = stackalloc long[MaxArguments];
        int count = 0, info = 0;
        for (int i = 0; i < arguments.Length; i++)
        {
            ref readonly Argument argument = ref arguments[i];
            switch (argument.Kind)
            {
                case ArgumentKind.Absent:
                    break;
                case ArgumentKind.Address:
                    // An empty span has no address, and some routines touch an array that they don't use.
                    a[count++] = argument.Bits != 0 ? (void*)argument.Bits : values + MaxArguments - 2;
                    break;
                case ArgumentKind.Value or ArgumentKind.Text:
                    values[i] = argument.Bits;
                    a[count++] = values + i;
                    break;
                case ArgumentKind.Info:
                    a[count++] = &info;
                    break;
                default:
                    a[count++] = memory;
                    if (argument.Kind == ArgumentKind.SplitComplex)
                        new Span<double>(memory, 2 * argument.Size).Clear();
                    Guard.Set(memory + Length(argument, workLengths[i], query));
                    values[i] = query ? -1 : workLengths[i];
                    if (argument.Kind != ArgumentKind.Scratch)
                        a[count++] = argument.Kind == ArgumentKind.Work ? values + i : (double*)memory + argument.Size;
                    memory += Bytes(argument, workLengths[i], query);
                    break;
            }
        }
        foreach (ref readonly Argument argument in arguments)
        {
            if (argument.Kind == ArgumentKind.Text)
                a[count++] = (void*)argument.Size;
        }

        using ProviderCall call = ProviderCall.Begin();

        // The caller clears the stack in every C ABI, so a routine ignores the arguments beyond its own.
        if (count <= 16)
        {
            ((delegate* unmanaged[Cdecl]<void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void>)address)(
                a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12], a[13], a[14], a[15]);
        }
        else
        {
            ((delegate* unmanaged[Cdecl]<void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*,
                void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void>)address)(
                a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12], a[13], a[14], a[15],
                a[16], a[17], a[18], a[19], a[20], a[21], a[22], a[23], a[24], a[25], a[26], a[27], a[28], a[29], a[30], a[31]);
        }
        return info;
    }
}
