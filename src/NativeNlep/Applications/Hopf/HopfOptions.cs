namespace NativeNlep.Applications;

/// <summary>
/// The settings of a search for a Hopf point. The point is refined to twelve digits or to rounding error.
/// </summary>
public sealed record HopfOptions : SolverOptions
{
    internal static readonly HopfOptions Default = new();

    /// <summary>The method. The default picks one from the size and structure of the matrices.</summary>
    public HopfMethod Method { get; init => field = Defined(value, nameof(Method)); }

    /// <summary>The most solutions of the Lyapunov eigenvalue problem that an iterative search goes through before it gives up. The default is 200.</summary>
    public int MaxSolutions { get; init => field = AtLeast(1, value, nameof(MaxSolutions)); } = 200;

    /// <summary>The most vectors of length n in each of the two bases of the low-rank method; at least 16, and by default 200.</summary>
    public int BasisSize { get; init => field = AtLeast(16, value, nameof(BasisSize)); } = 200;
}

/// <summary>A form of Lyapunov inverse iteration.</summary>
public enum HopfMethod
{
    /// <summary>Dense for small problems and low-rank for large ones. In between, dense takes over where low-rank stops short.</summary>
    Auto = 0,

    /// <summary>On full n × n iterates, in time of order n³.</summary>
    Dense = 1,

    /// <summary>On iterates of low rank, with nothing of size n².</summary>
    LowRank = 2,
}
