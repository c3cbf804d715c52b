namespace NativeNlep.Interop;

/// <summary>
/// Loads a provider under an <see cref="AddressLimit"/>. OpenBLAS maps a buffer for each call under way and each thread of its own, keeps it for later calls,
/// and retries for ever if that fails. MKL loads its parts at the first call, and exits if that fails. So both get their memory at once, while it is known to be there.
/// </summary>
internal static unsafe class CappedProvider
{
    // OpenBLAS's BUFFER_SIZE on x64, and a little for its alignment.
    private const long Buffer = 129 << 20, PerThread = Buffer + AddressLimit.Stack;
    private const long OpenBlasFile = 40 << 20, MklFiles = 320 << 20;

    // Threads may have a quarter of what is left, and the matrices the rest.
    private const int Share = 4;

    public static LoadedLibrary Load(BlasProvider kind, LibraryLoader loader)
    {
        LibraryDescription library = LibraryDescription.Of(kind);
        AddressLimit.Require(kind switch { BlasProvider.OpenBlas => OpenBlasFile + Buffer, BlasProvider.Mkl => MklFiles, _ => 0 }, library.Title);
        if (AddressLimit.Left() / Share >= 2 * PerThread * Environment.ProcessorCount)
            return loader.Load(library);

        // It reads these as it loads, and starts its threads then.
        string[] variables = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"];
        string?[] before = [.. variables.Select(name => ProcessStart.ExchangeVariable(name, "1"))];
        try
        {
            return loader.Load(library);
        }
        finally
        {
            for (int i = 0; i < variables.Length; i++)
                ProcessStart.ExchangeVariable(variables[i], before[i]);
        }
    }

    /// <summary>Settles the threads of a solve. Returns the turns that calls must take, if no more of them can be under way than there are buffers.</summary>
    public static SemaphoreSlim? Prepare(LoadedLibrary blas, int mostCallers)
    {
        int threads = (int)Math.Clamp(1 + (AddressLimit.Left() - Buffer) / Share / PerThread, 1, Math.Min(Environment.ProcessorCount, mostCallers));
        AddressLimit.Threads = threads;
        var take = (delegate* unmanaged[Cdecl]<int, nint>)blas.Find("blas_memory_alloc");
        var giveBack = (delegate* unmanaged[Cdecl]<nint, void>)blas.Find("blas_memory_free");
        if (take == null || giveBack == null)
        {
            Multiply(blas);
            return null;
        }
        AddressLimit.Require(threads * Buffer, "The work space of OpenBLAS");
        nint[] buffers = new nint[threads];
        for (int i = 0; i < threads; i++)
            buffers[i] = take(0);
        foreach (nint buffer in buffers)
            giveBack(buffer);
        return new(threads);
    }

    private static void Multiply(LoadedLibrary blas)
    {
        var dgemm = (delegate* unmanaged[Cdecl]<byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nint, nint, void>)blas.Find("dgemm_");
        byte plain = (byte)'N';
        int order = 1;
        double one = 1, product = 0;
        dgemm(&plain, &plain, &order, &order, &order, &one, &one, &order, &one, &order, &one, &product, &order, 1, 1);
    }
}
