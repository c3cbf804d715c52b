using System.Globalization;
using System.Runtime.InteropServices;
using NativeNlep.Tests.Factorizations;

namespace NativeNlep.Tests.Reliability;

/// <summary>Work under <c>ulimit -d</c>, where <c>malloc</c> fails although the memory is there. It needs Linux and a process of its own.</summary>
internal static unsafe class AddressSpace
{
    private const int Data = 2, Addresses = 9;

    public static void SuperLuDeclinesWhatMallocWouldRefuse()
    {
        SparseMatrix<double> small = Grids.Laplacian(4, 4).ToSparse(), large = Grids.Laplacian(130, 130).ToSparse();
        using var lu = new SuperLu<double>();
        bool Factor(SparseMatrix<double> a) => lu.Factor(a.Starts, a.RowIndices, a.Values, diagonalThreshold: 1e-4);
        Child.Require(Factor(small), "SuperLU failed without a limit.");
        foreach (int megabytes in new[] { 8, 16, 30 })
        {
            long inUse = long.Parse(File.ReadAllText("/proc/self/statm").Split(' ')[5], CultureInfo.InvariantCulture) * Environment.SystemPageSize;
            Child.Require(!Under(Data, inUse + (megabytes << 20), () => Factor(large)), $"SuperLU was given {megabytes} MB.");
        }
        Child.Require(Factor(large), "SuperLU failed after the limit.");
    }

    /// <summary>Runs work under a <c>ulimit -v</c> that leaves it this many bytes.</summary>
    public static bool Within(long room, Func<bool> work) =>
        Under(Addresses, long.Parse(File.ReadAllText("/proc/self/statm").Split(' ')[0], CultureInfo.InvariantCulture) * Environment.SystemPageSize + room, work);

    private static bool Under(int resource, long bytes, Func<bool> work)
    {
        // The soft limit and the hard one.
        long* before = stackalloc long[2];
        Call("getrlimit", resource, before);
        long* limited = stackalloc long[] { bytes, before[1] };
        Call("setrlimit", resource, limited);
        try
        {
            return work();
        }
        finally
        {
            Call("setrlimit", resource, before);
        }
    }

    private static void Call(string name, int resource, long* limits) =>
        Child.Require(((delegate* unmanaged<int, long*, int>)NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), name))(resource, limits) == 0, name + " failed.");
}
