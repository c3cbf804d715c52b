using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>A method that finds all eigenvalues in a cell.</summary>
internal interface ICellMethod
{
    /// <summary>What the last call found in the cell, after all that the calls since <see cref="Solve"/> found.</summary>
    List<Candidate> Candidates { get; }

    /// <summary>Returns null if the cell is too much for the method, and should be split.</summary>
    /// <param name="sheet">The function and the cell.</param>
    /// <param name="willBeCounted">Whether a count follows, so that the method need not look for further copies.</param>
    StopReason? Solve(Sheet sheet, bool willBeCounted);

    /// <summary>Goes back for eigenvalues that a count has shown, and returns whether it found any.</summary>
    bool FindMore() => false;
}

/// <summary>An approximate eigenpair outside a list of the judge. One that has been judged carries what was found.</summary>
internal sealed record Candidate(Complex Value, Complex[] Vector)
{
    public Verdict Verdict { get; init; }

    public double Uncertainty { get; init; }

    public double Blur { get; init; }

    /// <summary>The distance within which no factorization can place it.</summary>
    public double Reach { get; init; }

    public Complex[]? Left { get; init; }

    public static Candidate At(EigenvalueSet set, int index) => new(set.Value(index), set.Right(index).ToArray())
    {
        Verdict = set[index],
        Uncertainty = set.Uncertainty(index)[0],
        Blur = set.Blur(index)[0],
        Reach = set.Reach(index),
        Left = set[index].HasLeft ? set.Left(index).ToArray() : null,
    };

    public void AddTo(EigenvalueSet set)
    {
        int index = set.Add(Value, Vector);
        set[index] = Verdict with { HasLeft = Left is not null && set.KeepsLeft };
        set.Uncertainty(index)[0] = Uncertainty;
        set.Blur(index)[0] = Blur;
        if (set[index].HasLeft)
            Left.CopyTo(set.Left(index));
    }
}
