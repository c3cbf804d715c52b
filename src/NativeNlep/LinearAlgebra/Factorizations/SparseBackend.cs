namespace NativeNlep.LinearAlgebra;

/// <summary>Who factors sparse matrices.</summary>
internal enum SparseBackend
{
    Own,
    Mumps,

    /// <summary>It has no LDLᵀ, so a matrix whose inertia is wanted stays with ours.</summary>
    SuperLu,
}

internal static class SparseBackends
{
    private const string Variable = "NLEP_SPARSE";

    /// <summary>The user's choice, which is read when a solver first meets a sparse matrix.</summary>
    public static SparseBackend Selected => Environment.GetEnvironmentVariable(Variable)?.ToLowerInvariant() switch
    {
        null or "" or "own" => SparseBackend.Own,
        "mumps" => SparseBackend.Mumps,
        "superlu" => SparseBackend.SuperLu,
        string other => throw new ArgumentException($"{Variable} is '{other}', but must be own, mumps or superlu."),
    };
}
