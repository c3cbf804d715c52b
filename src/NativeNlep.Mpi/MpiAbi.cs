namespace NativeNlep.Mpi;

/// <summary>
/// What differs between the mpi.h of MPICH, where a handle is an int, and that of Open MPI, where it is a pointer.
/// A word that starts as zero holds either on a little-endian processor, and is passed in the same register or slot.
/// </summary>
/// <param name="World">MPI_COMM_WORLD.</param>
/// <param name="Double">MPI_DOUBLE.</param>
/// <param name="ErrorsReturn">MPI_ERRORS_RETURN.</param>
/// <param name="AnySource">MPI_ANY_SOURCE.</param>
/// <param name="StatusSource">Which int of an MPI_Status is MPI_SOURCE.</param>
/// <param name="Launchers">What starts its ranks.</param>
internal sealed record MpiAbi(nint World, nint Double, nint ErrorsReturn, int AnySource, int StatusSource, string Launchers)
{
    /// <summary>The ABI of a library, from the version that it reports and the addresses of its symbols.</summary>
    public static MpiAbi Of(string path, string version, Func<string, nint> find)
    {
        if (version.StartsWith("Open MPI", StringComparison.Ordinal))
        {
            return new(find("ompi_mpi_comm_world"), find("ompi_mpi_double"), find("ompi_mpi_errors_return"), AnySource: -1, StatusSource: 0,
                "mpiexec.openmpi on Debian and Ubuntu, or srun --mpi=pmix under Slurm");
        }
        if (Array.Exists(["MPICH", "MVAPICH", "Intel(R) MPI"], name => version.Contains(name, StringComparison.Ordinal)))
        {
            return new(0x44000000, 0x4c00080b, 0x54000001, AnySource: -2, StatusSource: 2,
                "mpiexec.mpich on Debian and Ubuntu, or srun --mpi=pmi2 under Slurm");
        }
        throw new NativeLibraryException($"The MPI library {path} is {version.Split(',', '\n')[0].Trim()}, which has the ABI of neither MPICH nor Open MPI. " +
            $"Install {MpiLibrary.Install}, and start the ranks with its launcher.");
    }
}
