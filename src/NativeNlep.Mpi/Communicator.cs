using System.Text;

namespace NativeNlep.Mpi;

/// <summary>The few calls of MPI that are needed, on a copy of MPI_COMM_WORLD. One thread at a time may call.</summary>
internal sealed unsafe class Communicator
{
    private const int ThreadSerialized = 2, Tag = 0;

    // Room for the longest of any ABI. A status is counted in words of 8 bytes, since Open MPI's holds a size_t.
    private const int LongestError = 512, LongestName = 256, StatusLength = 4;

    private readonly MpiLibrary library;
    private readonly MpiAbi abi;
    private readonly nint handle;
    private readonly bool ownsMpi;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> isend, irecv;
    private readonly delegate* unmanaged<int, int, nint, int*, long*, int> iprobe;
    private readonly delegate* unmanaged<long*, nint, int*, int> getCount;
    private readonly delegate* unmanaged<nint*, int*, long*, int> test;

    public Communicator(MpiLibrary library)
    {
        this.library = library;
        abi = library.Abi;
        isend = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)library.Find("MPI_Isend");
        irecv = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)library.Find("MPI_Irecv");
        iprobe = (delegate* unmanaged<int, int, nint, int*, long*, int>)library.Find("MPI_Iprobe");
        getCount = (delegate* unmanaged<long*, nint, int*, int>)library.Find("MPI_Get_count");
        test = (delegate* unmanaged<nint*, int*, long*, int>)library.Find("MPI_Test");

        if (Ask("MPI_Finalized") != 0)
            throw new InvalidOperationException("MPI has been finalised, and cannot be started again.");
        ownsMpi = Ask("MPI_Initialized") == 0;
        int provided;
        if (ownsMpi)
            Check(((delegate* unmanaged<void*, void*, int, int*, int>)library.Find("MPI_Init_thread"))(null, null, ThreadSerialized, &provided));
        if (Ask("MPI_Query_thread") < ThreadSerialized)
            throw new MpiException("MPI must be initialised with MPI_THREAD_SERIALIZED at least.");
        nint copy = 0;
        Check(((delegate* unmanaged<nint, nint*, int>)library.Find("MPI_Comm_dup"))(abi.World, &copy));
        handle = copy;
        Check(((delegate* unmanaged<nint, nint, int>)library.Find("MPI_Comm_set_errhandler"))(handle, abi.ErrorsReturn));
        (Rank, Size) = (Ask("MPI_Comm_rank", handle), Ask("MPI_Comm_size", handle));
        if (Size == 1 && Launcher.Size > 1)
        {
            End();
            throw new NativeLibraryException($"The launcher started {Launcher.Size} processes, but {library.Path} sees each as the only one: the launcher belongs to another MPI. " +
                $"Use the library's own, which is {abi.Launchers}, or set NLEP_NATIVE_PATH to the folder of the launcher's library.");
        }
    }

    public int Rank { get; }

    public int Size { get; }

    public string HostName
    {
        get
        {
            byte* name = stackalloc byte[LongestName];
            int length;
            Check(((delegate* unmanaged<byte*, int*, int>)library.Find("MPI_Get_processor_name"))(name, &length));
            return Encoding.UTF8.GetString(name, length);
        }
    }

    /// <summary>One number from each rank.</summary>
    public double[] GatherFromAll(double own)
    {
        double[] all = new double[Size];
        fixed (double* start = all)
            Check(((delegate* unmanaged<double*, int, nint, double*, int, nint, nint, int>)library.Find("MPI_Allgather"))(&own, 1, abi.Double, start, 1, abi.Double, handle));
        return all;
    }

    /// <summary>Starts to send or receive, and returns the request. The numbers must stay where they are until it is done.</summary>
    public nint Start(bool sends, int peer, double* numbers, int count)
    {
        nint request = 0;
        Check((sends ? isend : irecv)(numbers, count, abi.Double, peer, Tag, handle, &request));
        return request;
    }

    /// <summary>Whether a request is done, after which it must not be tested again.</summary>
    public bool IsDone(nint request)
    {
        int done;
        long* status = stackalloc long[StatusLength];
        Check(test(&request, &done, status));
        return done != 0;
    }

    /// <summary>The sender and the length of a message that waits to be received.</summary>
    public (int Sender, int Count)? Probe()
    {
        int found, count;
        long* status = stackalloc long[StatusLength];
        Check(iprobe(abi.AnySource, Tag, handle, &found, status));
        if (found == 0)
            return null;
        Check(getCount(status, abi.Double, &count));
        return (((int*)status)[abi.StatusSource], count);
    }

    public void Abort(int status) => ((delegate* unmanaged<nint, int, int>)library.Find("MPI_Abort"))(abi.World, status);

    public void End()
    {
        nint freed = handle;
        Check(((delegate* unmanaged<nint*, int>)library.Find("MPI_Comm_free"))(&freed));
        if (ownsMpi)
            Check(((delegate* unmanaged<int>)library.Find("MPI_Finalize"))());
    }

    private int Ask(string function, nint? communicator = null)
    {
        int answer;
        nint address = library.Find(function);
        Check(communicator is nint given ? ((delegate* unmanaged<nint, int*, int>)address)(given, &answer) : ((delegate* unmanaged<int*, int>)address)(&answer));
        return answer;
    }

    private void Check(int code)
    {
        if (code != 0)
            throw Error(code);
    }

    private MpiException Error(int code)
    {
        byte* text = stackalloc byte[LongestError];
        int length = 0;
        ((delegate* unmanaged<int, byte*, int*, int>)library.Find("MPI_Error_string"))(code, text, &length);
        return new($"MPI reports error {code}: {Encoding.UTF8.GetString(text, length)}");
    }
}
