namespace NativeNlep.Spectral;

/// <summary>
/// The stages refine and identify, as the driver calls them. <see cref="Judge"/> serves any problem. A kind of problem
/// for which a theorem settles more than Newton's method and a probe can has a judge of its own.
/// </summary>
internal interface IJudge
{
    /// <summary>The last parameter of each candidate of the last run that was no eigenvalue.</summary>
    ReadOnlySpan<Complex> Rejected => [];

    /// <inheritdoc cref="EigenSystem.CallsUser"/>
    bool CallsUser => false;

    /// <summary><see cref="EigenSystem.Length"/> of the last parameter.</summary>
    double Length { get; }

    /// <summary>
    /// Takes in what a search has offered. Each entry of the list is then an eigenvalue within its uncertainty, and each
    /// repeat is backed.
    /// </summary>
    void Run(EigenvalueSet list);

    /// <summary>Looks for further copies of what passed as simple, since a count has shown that some are missing.</summary>
    void Reexamine(EigenvalueSet list)
    {
    }

    /// <summary>Gives a complex value of a real problem its conjugate, with as many copies, unless the list has that.</summary>
    void AddConjugate(EigenvalueSet list, int index)
    {
    }

    /// <summary>Gives the vectors norm 1, with their largest entry real and positive.</summary>
    void Standardize(EigenvalueSet list);
}
