namespace NativeNlep.TwoParameter;

/// <summary>The sizes with which subspace iteration runs, and how they grow.</summary>
/// <param name="Iterates">p, the number of tensors that are iterated.</param>
/// <param name="Rank">ℓ, the number of vectors to which each factor space is cut back.</param>
/// <param name="ArnoldiSteps">r, the number of blocks by which it is expanded.</param>
/// <param name="Depth">The length of a further Krylov sequence from a random start, which reaches the λ that are far from σ.</param>
/// <param name="Steps">How many steps of the iteration share one expansion.</param>
/// <param name="Drop">The share of a Krylov vector that must be new for it to join a space. The iterates only have to come near enough for the polish.</param>
internal readonly record struct SubspaceSizes(int Iterates, int Rank, int ArnoldiSteps, int Depth, int Steps, double Drop)
{
    // The cores of the iterates take the square of a space's size in memory, and its cube in time.
    private const int LargestSpace = 320, MostIterates = 128, MostSteps = 32, MostArnoldiSteps = 8;

    // Long vectors make do with a smaller space, down to this size.
    private const int BasisEntries = 1 << 25, SmallestLimit = 80;

    /// <summary>Deflation makes room for more eigenvalues, so the sizes need not follow a large count.</summary>
    public static SubspaceSizes For(int count)
    {
        int iterates = Math.Min(Math.Min(count, 11 + count / 8), 43) + 5;
        return new(iterates, iterates + 2, ArnoldiSteps: 2, Depth: 0, Steps: 6, Drop: 1e-4);
    }

    /// <summary>The most vectors that an expansion may reach in a space of this order. Most of a space is no match for all of it.</summary>
    public int Room(int order)
    {
        int room = Rank * (1 + 2 * ArnoldiSteps) + Depth;
        return Math.Min(room >= 0.75 * order ? order : room, Limit(order));
    }

    /// <summary>For a last look beyond the spaces in which the iteration has settled.</summary>
    public SubspaceSizes Probing() => this with { Depth = Depth + 12 };

    /// <summary>Whether the Krylov sequence is long enough to resolve so many values of λ, or as long as it can be.</summary>
    public bool Resolves(int overlap) => Depth >= Math.Min(1.5 * overlap, LargestSpace);

    /// <summary>For spectra in λ that overlap in so many values.</summary>
    public SubspaceSizes Resolving(int overlap) => Resolves(overlap) ? this : this with { Depth = Math.Min(2 * overlap, LargestSpace) };

    /// <summary>For Sylvester equations that are solved too roughly.</summary>
    public SubspaceSizes WithLargerSpaces(int order) => this with
    {
        Rank = Math.Max(Rank, Math.Min(Rank * 3 / 2, Limit(order) / 4)),
        ArnoldiSteps = Math.Min(ArnoldiSteps + 1, MostArnoldiSteps),
        Drop = Math.Max(Drop / 30, 1e-10),
    };

    /// <summary>For eigenvalues that lie at nearly the same distance from the shift.</summary>
    public SubspaceSizes WithMoreIterates() => this with { Iterates = Math.Min(Iterates * 3 / 2, MostIterates), Steps = Math.Min(Steps * 3 / 2, MostSteps) };

    private static int Limit(int order) => Math.Clamp(BasisEntries / order, SmallestLimit, LargestSpace);
}
