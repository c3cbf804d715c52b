using System.Globalization;

namespace NativeNlep.Mpi;

/// <summary>What the launchers of MPICH, Open MPI and Slurm tell a process, which holds even where MPI does not start. The innermost launcher comes first.</summary>
internal static class Launcher
{
    public static int Size => Read("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS") ?? 1;

    public static bool IsOfOpenMpi => Read("PMI_SIZE") is null && Read("OMPI_COMM_WORLD_SIZE") is not null;

    /// <summary>Whether this process is the one on its host that reports an error which all have.</summary>
    public static bool IsFirstOnHost => Read("MPI_LOCALRANKID", "OMPI_COMM_WORLD_LOCAL_RANK", "SLURM_LOCALID") is null or 0;

    private static int? Read(params ReadOnlySpan<string> variables)
    {
        foreach (string variable in variables)
        {
            if (int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out int value))
                return value;
        }
        return null;
    }
}

/// <summary>Divides cores among the ranks that may run on them: those on one host, unless the launcher has bound them to different ones.</summary>
internal static class HostShare
{
    private const string Status = "/proc/self/status";

    public static int Threads(Communicator world)
    {
        string? allowed = File.Exists(Status) ? File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal)) : null;
        double place = long.Parse(new Fingerprint().Add($"{world.HostName} {allowed}").ToString().AsSpan(0, 13), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        return Threads(world.GatherFromAll(place), world.Rank, Environment.ProcessorCount);
    }

    /// <summary>The share of one rank, where equal places stand for the same cores. The last ranks get what is left over, and none gets less than one.</summary>
    public static int Threads(ReadOnlySpan<double> places, int rank, int cores) => Math.Max((cores + places[..rank].Count(places[rank])) / places.Count(places[rank]), 1);
}
