namespace NativeNlep.Nonlinear;

/// <summary>A method that finds all eigenvalues in a cell.</summary>
internal interface ICellMethod
{
    /// <summary>What the last call found in the cell, with all that the calls since <see cref="Solve"/> found.</summary>
    List<Candidate> Candidates { get; }

    /// <summary>Returns null if the cell is too much for the method, and should be split.</summary>
    /// <param name="sheet">The function and the cell.</param>
    /// <param name="willBeCounted">Whether a count follows, so that the method need not look for further copies of what it finds.</param>
    StopReason? Solve(Sheet sheet, bool willBeCounted);

    /// <summary>Goes back for eigenvalues that a count has shown, and returns whether it found any.</summary>
    bool FindMore() => false;
}

/// <summary>An approximate eigenpair, on its way to being accepted on the true T.</summary>
internal sealed record Candidate(Complex Value, Complex[] Vector)
{
    /// <summary>The backward error, once it has been checked.</summary>
    public double Residual { get; init; } = double.NaN;

    /// <summary>About how far the eigenvalue may be from <see cref="Value"/>.</summary>
    public double Error { get; init; }
}
