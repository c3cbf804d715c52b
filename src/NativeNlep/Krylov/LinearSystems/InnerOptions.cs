namespace NativeNlep.Krylov;

/// <summary>How the linear systems inside an eigensolver are solved. By default their matrices are factored.</summary>
public sealed record InnerOptions
{
    /// <summary>The Krylov method.</summary>
    public InnerSolver Solver { get; init => field = SolverOptions.Defined(value, nameof(Solver)); }

    /// <summary>The preconditioner, unless <see cref="CustomPreconditioner"/> is given.</summary>
    public Preconditioner Preconditioner { get; init => field = SolverOptions.Defined(value, nameof(Preconditioner)); }

    /// <summary>Gives, for a shift z, the action of a fixed linear operator near T(z)⁻¹. It is called from one thread at a time.</summary>
    public Func<Complex, ILinearOperator<Complex>>? CustomPreconditioner { get; init; }

    /// <summary>The k of ILU(k), also in the subdomains of Schwarz. The default is 3; a level above the order drops nothing.</summary>
    public int FillLevel { get; init => field = SolverOptions.AtLeast(0, value, nameof(FillLevel)); } = 3;

    /// <summary>The share, from 0 to 1, of the dropped fill that ILU adds to the diagonal. About 0.95 suits fine meshes of elliptic operators. The default is 0.</summary>
    public double Compensation
    {
        get;
        init => field = value is >= 0 and <= 1 ? value : throw new ArgumentOutOfRangeException(nameof(Compensation), $"The compensation is {value}, but must lie from 0 to 1.");
    }

    /// <summary>The subdomains of Schwarz; 0, the default, gives one to each thread.</summary>
    public int Subdomains { get; init => field = SolverOptions.AtLeast(0, value, nameof(Subdomains)); }

    /// <summary>The layers of neighbours that each subdomain takes in. The default is 1, and 0 gives block Jacobi.</summary>
    public int Overlap { get; init => field = SolverOptions.AtLeast(0, value, nameof(Overlap)); } = 1;

    /// <summary>The most products with the matrix in one solve; 0, the default, leaves that to the method.</summary>
    public int MaxSteps { get; init => field = SolverOptions.AtLeast(0, value, nameof(MaxSteps)); }

    /// <summary>The most vectors that GMRES keeps before it restarts; 0, the default, stands for as many as fit in 256 MB, from 30 to 500.</summary>
    public int BasisSize { get; init => field = SolverOptions.AtLeast(0, value, nameof(BasisSize)); }

    /// <summary>The relative residual at which a solve ends; 0, the default, leaves that to the method.</summary>
    public double Tolerance
    {
        get;
        init => field = value is >= 0 and < 1 ? value : throw new ArgumentOutOfRangeException(nameof(Tolerance), $"The inner tolerance is {value}, but must be at least 0 and below 1.");
    }

    /// <summary>Whether the preconditioner is a factorization, wherever one can be had.</summary>
    internal bool Factors => CustomPreconditioner is null && (Preconditioner == Preconditioner.Lu || (Preconditioner == Preconditioner.Auto && Solver == InnerSolver.Auto));
}

/// <summary>A Krylov method for linear systems.</summary>
public enum InnerSolver
{
    /// <summary>None where a factorization solves the system, and otherwise GMRES.</summary>
    Auto = 0,

    /// <summary>Restarted GMRES.</summary>
    Gmres = 1,

    /// <summary>BiCGStab, which needs little memory.</summary>
    Bicgstab = 2,

    /// <summary>MINRES, for a Hermitian matrix and a positive definite preconditioner.</summary>
    Minres = 3,
}

/// <summary>A preconditioner.</summary>
public enum Preconditioner
{
    /// <summary>None if the problem gives no matrix; else ILU if a Krylov method is named; else a factorization.</summary>
    Auto = 0,

    /// <summary>The identity.</summary>
    None = 1,

    /// <summary>An exact factorization.</summary>
    Lu = 2,

    /// <summary>ILU(k).</summary>
    Ilu = 3,

    /// <summary>Restricted additive Schwarz, with ILU(k) in the subdomains, which the threads share.</summary>
    Schwarz = 4,
}
