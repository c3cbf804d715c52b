using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// The nonunitary CMV decomposition: Theorems 8.1, 8.3 and 8.4 of Van Buggenhout's thesis.
public sealed partial class RationalLanczos<T>
{
    private static readonly (Homogeneous<T> Pole, Homogeneous<T> Root) Multiplication = (Homogeneous<T>.Infinity, new(T.Zero, -T.One));
    private static readonly (Homogeneous<T> Pole, Homogeneous<T> Root) Division = (Homogeneous<T>.At(T.Zero), new(-T.One, T.Zero));

    /// <summary>
    /// Starts, and builds the bases of v, A v, A⁻¹v, A²v, … and of w, A⁻ᴴw, Aᴴw, …, with B⁻¹A for A if there is a B. For a unitary A and v = w they are
    /// one orthonormal basis, and H K⁻¹ is the five-diagonal CMV matrix. Far from a unitary A the biorthogonality goes quickly.
    /// </summary>
    /// <exception cref="BreakdownException">A serious breakdown. The steps before it stand.</exception>
    /// <exception cref="SingularProblemException">A or B is singular.</exception>
    public LanczosBreakdown BuildCmv(ReadOnlySpan<T> v, ReadOnlySpan<T> w, int steps, CmvRecurrence recurrence = CmvRecurrence.TwoTerm)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        SolverOptions.Defined(recurrence, nameof(recurrence));
        Start(v, w);
        using var use = Admit(steps);
        using var cores = Cores.Use(Threads);
        if (recurrence == CmvRecurrence.TwoTerm)
            RunTwoTerm(steps);
        else
            RunFourTerm(steps);
        return Breakdown;
    }

    /// <summary>What a side does in this step, or with <paramref name="opposite"/> what the other side does.</summary>
    private (Homogeneous<T> Pole, Homogeneous<T> Root) CmvStep(LanczosSide<T> side, bool opposite = false) =>
        (Size % 2 == 0) ^ (side == left) ^ opposite ? Multiplication : Division;

    private void RunFourTerm(int steps)
    {
        while (Size < steps && Breakdown == LanczosBreakdown.None)
        {
            foreach ((LanczosSide<T> side, LanczosSide<T> other) in (ReadOnlySpan<(LanczosSide<T>, LanczosSide<T>)>)[(right, left), (left, right)])
            {
                (Homogeneous<T> pole, Homogeneous<T> root) = CmvStep(side);
                int from = Math.Max(Size - 1, 0);
                side.Prepare(pole, root)[from] = T.One;
                side.Transform(pole, root, side.Space.Basis.Column(from), side.Proposal);
                side.Project(other, Rebiorthogonalize ? 0 : Math.Max(Size - 2, 0), Vectors.Norm<T>(side.Proposal));
            }
            Accept();
        }
    }

    /// <summary>
    /// Each side has an auxiliary vector, from the basis with the opposite order of poles. The next basis vector comes from it, and the next
    /// auxiliary one from the basis vector: through A or its inverse in even steps, and as they are in odd ones.
    /// </summary>
    private void RunTwoTerm(int steps)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<LanczosSide<T>> sides = [right, left];
        MatrixSpan<T> auxiliary = scratch.Matrix<T>(V.Rows, 2), next = scratch.Matrix<T>(V.Rows, 2);

        // The coordinates in the basis of the auxiliary vector, or after an even step of its image.
        MatrixSpan<T> carried = scratch.Matrix<T>(Math.Min(steps, V.Rows) + 1, 2);
        Span<T> taken = scratch.Vector<T>(2);
        Span<double> norms = scratch.Vector<double>(2);
        carried.Clear();
        for (int s = 0; s < 2; s++)
        {
            sides[s].Space.Basis.Column(0).CopyTo(auxiliary.Column(s));
            carried[0, s] = T.One;
        }
        while (Size < steps)
        {
            int j = Size;
            taken.Clear();
            for (int s = 0; s < 2; s++)
            {
                LanczosSide<T> side = sides[s];
                ((Homogeneous<T> pole, Homogeneous<T> root), (Homogeneous<T> otherPole, Homogeneous<T> otherRoot)) = (CmvStep(side), CmvStep(side, opposite: true));
                carried.Column(s)[..(j + 1)].CopyTo(side.Prepare(pole, root));
                if (j % 2 == 0)
                {
                    side.Transform(pole, root, auxiliary.Column(s), side.Proposal);
                    side.Transform(otherPole, otherRoot, side.Space.Basis.Column(j), next.Column(s));
                }
                else
                {
                    auxiliary.Column(s).CopyTo(side.Proposal);
                    side.Space.Basis.Column(j).CopyTo(next.Column(s));
                }
                side.Project(sides[1 - s], Rebiorthogonalize ? 0 : j, Vectors.Norm<T>(side.Proposal));
                norms[s] = side.Project(auxiliary.Column(s), auxiliary.Column(1 - s), next.Column(s), taken.Slice(s, 1));
            }
            Accept();
            if (Breakdown != LanczosBreakdown.None)
                return;
            (T byRight, T byLeft) = Biorthonormalize(next.Column(0), next.Column(1), Size);
            next.CopyTo(auxiliary);
            for (int s = 0; s < 2; s++)
            {
                Span<T> coordinates = carried.Column(s);
                coordinates.Clear();
                coordinates[j] = T.One;
                Vectors.Add(-taken[s], sides[s].Coefficients, coordinates);
                Vectors.Scale(T.One / Scalar.Times(norms[s], s == 0 ? byRight : byLeft), coordinates);
            }
        }
    }
}

/// <summary>How the bases of a CMV decomposition are computed.</summary>
public enum CmvRecurrence
{
    /// <summary>Coupled two-term recurrences. H and K consist of 2 × 2 blocks on the diagonal.</summary>
    TwoTerm = 0,

    /// <summary>Four-term recurrences, in which each vector comes from the one before the last.</summary>
    FourTerm = 1,
}
