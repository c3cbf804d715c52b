using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// An orthonormal basis for a linearization in two levels: every block of every vector is a combination of the columns of one orthonormal Q,
/// which gains at most a column a step. A vector's coordinates are its tails, and then for each column of Q its weights in all blocks.
/// </summary>
internal sealed class CompactBasis(Workspace workspace)
{
    private readonly NativeMatrix<Complex> q = workspace.Matrix<Complex>(), coordinates = workspace.Matrix<Complex>();
    private Linearization pencil = null!;
    private int order, blocks, tail;

    /// <summary>The columns of Q.</summary>
    public int Rank { get; private set; }

    private int Length => tail + Rank * blocks;

    private MatrixSpan<Complex> Q => q.View[..order, ..Rank];

    /// <summary>The most columns that Q needs for so many vectors.</summary>
    public static int MostRank(Linearization pencil, int vectors) => Math.Min(vectors + pencil.Chains[0].Blocks + 1, pencil.Function.Order);

    public void Reset(Linearization linearization, int vectors)
    {
        (pencil, order, blocks, tail, Rank) = (linearization, linearization.Function.Order, linearization.Chains[0].Blocks, linearization.TailLength, 0);
        q.Reshape((order + 7 & ~7) | 8, MostRank(pencil, vectors) + 1);
        coordinates.Reshape(tail + MostRank(pencil, vectors) * blocks, vectors);
    }

    /// <summary>
    /// Makes a column φ(σ) ⊗ T(σ)⁻¹r for a random r, or without a shift r in the first block alone, orthonormal to those before it.
    /// Each entry of r is of the size of its row in T, so that the scaling of the equations hides no eigenvector.
    /// Returns how much the solve amplified it, or 0 if nothing is left of the vector.
    /// </summary>
    public double Start(int column, CompactShift? shift, ref SeededRandom random)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = q.View.Column(Rank)[..order];
        random.Fill<Complex>(x);
        if (shift is not null)
        {
            Span<Complex> mix = scratch.Vector<Complex>(order), rows = scratch.Vector<Complex>(order);
            (SplitFunction function, Complex z) = (pencil.Function, pencil.Z(shift.Point));
            rows.Clear();
            for (int i = 0; i < function.Matrices.Length; i++)
            {
                random.Fill<Complex>(mix);
                double size = function.Functions[i].Size(z) + pencil.Radius * function.Functions[i].Derivative(z).Magnitude;
                function.Matrices[i].Multiply<Complex>(Op.None, size / Math.Sqrt(order), mix, 1, rows);
            }
            for (int i = 0; i < order; i++)
                x[i] *= rows[i];
            shift.Inverse.Solve<Complex>(x);
        }
        double growth = Vectors.Normalize(x);
        if (!double.IsFinite(growth))
            return double.PositiveInfinity;
        coordinates.View.Column(column)[..Length].Clear();
        return Finish(column, shift, scratch.Vector<Complex>(column + 1), ref random) ? growth : 0;
    }

    /// <summary>
    /// Makes a column (A − σB)⁻¹ B V t, orthonormal to those before it, and writes its coefficients in them all.
    /// Returns false if it lay in their span, which is then invariant.
    /// </summary>
    public bool Step(CompactShift shift, ReadOnlySpan<Complex> continuation, Span<Complex> coefficients, ref SeededRandom random)
    {
        Solve(shift, continuation, coordinates.View.Column(continuation.Length), q.View.Column(Rank)[..order]);
        return Finish(continuation.Length, shift, coefficients, ref random);
    }

    /// <summary>
    /// Two steps from the same V, a column of the continuations and of the coefficients each, whose solves run side by side.
    /// Returns how many grew the space. The second is of no use unless both did.
    /// </summary>
    public int Steps(CompactShift[] pair, ReadOnlyMatrixSpan<Complex> continuations, MatrixSpan<Complex> coefficients, ref SeededRandom random)
    {
        using var scratch = Scratch.Open();
        int column = continuations.Rows;
        MatrixSpan<Complex> next = coordinates.View[.., column..(column + 2)], solutions = scratch.Matrix<Complex>(order, 2);
        next.Clear();
        Cores.For(2, new Solves(this, pair, continuations, next, solutions), static (solves, k) => solves.Run(k));
        for (int k = 0; k < 2; k++)
        {
            solutions.Column(k).CopyTo(q.View.Column(Rank));
            if (!Finish(column + k, pair[k], coefficients.Column(k)[..(column + k + 1)], ref random))
                return k;
        }
        return 2;
    }

    /// <summary>The part of a step that only reads the basis. It leaves the new first block in <paramref name="side"/>, and what the others take from V in <paramref name="next"/>.</summary>
    private void Solve(CompactShift shift, ReadOnlySpan<Complex> continuation, Span<Complex> next, Span<Complex> side)
    {
        using var scratch = Scratch.Open();
        Span<Complex> from = scratch.Vector<Complex>(Length);
        int first = continuation.IndexOfAnyExcept(Complex.Zero);
        Blas.Gemv<Complex>(Op.None, 1, coordinates.View[..Length, first..continuation.Length], continuation[first..], 0, from);

        ShiftedChain whole = shift.Chains[0];
        MatrixSpan<Complex> weights = Weights(from);
        Span<Complex> mix = scratch.Vector<Complex>(Rank), firstBlock = scratch.Vector<Complex>(order), vector = scratch.Vector<Complex>(blocks > 1 ? order : 0);
        if (blocks == 1 || pencil.Chains.Length > 1)
        {
            Dense.Copy<Complex>(Op.Transpose, weights[..1, ..], mix);
            Dense.Multiply<Complex>(Q, mix, firstBlock);
        }
        side.Clear();
        for (int i = 0; i < whole.Values.Length; i++)
        {
            if (Vectors.Largest<Complex>(whole.Weights.Column(i)) == 0)
                continue;
            if (blocks > 1)
            {
                Blas.Gemv<Complex>(Op.Transpose, 1, weights, whole.Weights.Column(i), 0, mix);
                Dense.Multiply<Complex>(Q, mix, vector);
            }
            pencil.Function.Matrices[pencil.Chains[0].Terms[i]].Multiply<Complex>(Op.None, blocks > 1 ? 1 : whole.Weights[0, i], blocks > 1 ? vector : firstBlock, 1, side);
        }
        Blas.Gemm<Complex>(Op.None, Op.None, 1, whole.Recurrence, weights, 0, Weights(next[..Length]));
        if (pencil.Chains.Length > 1)
            StepTails(shift, firstBlock, from, next, side);
        shift.Inverse.Solve<Complex>(side);
        Check.Finite<Complex>(side, "The solution of a shifted system");
    }

    /// <summary>V ← V · rotation, and then Q is cut down to what the new vectors need, by their singular value decomposition.</summary>
    public void Rotate(ReadOnlyMatrixSpan<Complex> rotation)
    {
        using var scratch = Scratch.Open();
        int vectors = rotation.Columns, width = vectors * blocks, least = Math.Min(Rank, width);
        Dense.Rotate(coordinates.View[..Length, ..rotation.Rows], rotation);
        if (Rank <= Math.Min(vectors + blocks, width))
            return;

        // The weights of all blocks, stacked, are W = U Σ Vᴴ. So the blocks are Q Wᵀ = (Q V̄) Σ Uᵀ.
        MatrixSpan<Complex> stacked = scratch.Matrix<Complex>(width, Rank), u = scratch.Matrix<Complex>(width, least), vAdjoint = scratch.Matrix<Complex>(least, Rank);
        Span<double> values = scratch.Vector<double>(least);
        for (int j = 0; j < vectors; j++)
            Weights(coordinates.View.Column(j)[..Length]).CopyTo(stacked[(j * blocks)..((j + 1) * blocks), ..]);
        Lapack.Gesdd(stacked, values, u, vAdjoint);
        int rank = Math.Min(least, vectors + blocks);
        while (rank > 1 && values[rank - 1] <= Scalar.Epsilon * values[0])
            rank--;
        MatrixSpan<Complex> turn = scratch.Matrix<Complex>(Rank, rank);
        Dense.Copy<Complex>(Op.Transpose, vAdjoint[..rank, ..], turn);
        Dense.Rotate<Complex>(Q, turn);
        Rank = rank;
        for (int k = 0; k < rank; k++)
            Vectors.Scale<Complex>(values[k], u.Column(k));
        for (int j = 0; j < vectors; j++)
            u[(j * blocks)..((j + 1) * blocks), ..rank].CopyTo(Weights(coordinates.View.Column(j)[..Length]));
    }

    /// <summary>Writes the first blocks of the vectors V c, which are the eigenvectors of T.</summary>
    public void FirstBlocks(ReadOnlyMatrixSpan<Complex> c, MatrixSpan<Complex> x)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> first = scratch.Matrix<Complex>(Rank, c.Rows), mixes = scratch.Matrix<Complex>(Rank, c.Columns);
        for (int j = 0; j < c.Rows; j++)
            Dense.Copy<Complex>(Op.Transpose, Weights(coordinates.View.Column(j)[..Length])[..1, ..], first[.., j..(j + 1)]);
        Dense.Multiply(first, c, mixes);
        Dense.Multiply<Complex>(Q, mixes, x);
    }

    /// <summary>The weights of the columns of Q, a row for each block.</summary>
    private MatrixSpan<Complex> Weights(Span<Complex> vector) => new(vector[tail..], blocks, Rank);

    /// <summary>The part of a step in the tails that does not depend on the new first block.</summary>
    private void StepTails(CompactShift shift, Span<Complex> firstBlock, ReadOnlySpan<Complex> from, Span<Complex> next, Span<Complex> side)
    {
        using var outer = Scratch.Open();
        Span<Complex> extended = outer.Vector<Complex>(order);
        for (int c = 1, start = 0; c < pencil.Chains.Length; c++)
        {
            using var scratch = Scratch.Open();
            (Chain chain, RowSpace rows) = (pencil.Chains[c], pencil.Chains[c].Rows!);
            Span<Complex> entries = scratch.Vector<Complex>(rows.Rank * chain.Blocks), mix = scratch.Vector<Complex>(rows.Rank);
            var all = new MatrixSpan<Complex>(entries, rows.Rank, chain.Blocks);
            rows.Restrict(firstBlock, all.Column(0));
            from.Slice(start, rows.Rank * chain.Degree).CopyTo(entries[rows.Rank..]);
            Blas.Gemv<Complex>(Op.None, 1, all, shift.Chains[c].Weights.Column(0), 0, mix);
            rows.Extend(mix, extended);
            pencil.Function.Matrices[chain.Terms[0]].Multiply<Complex>(Op.None, 1, extended, 1, side);
            Blas.Gemm<Complex>(Op.None, Op.Transpose, 1, all, shift.Chains[c].Recurrence[1.., ..], 0, new(next[start..], rows.Rank, chain.Degree));
            start += rows.Rank * chain.Degree;
        }
    }

    /// <summary>Adds φ(σ) ⊗ x to a column, where x is next to Q, and orthogonalises on both levels.</summary>
    private bool Finish(int column, CompactShift? shift, Span<Complex> coefficients, ref SeededRandom random)
    {
        using var scratch = Scratch.Open();
        Span<Complex> next = coordinates.View.Column(column), x = q.View.Column(Rank)[..order], inQ = scratch.Vector<Complex>(Rank + 1), restricted = scratch.Vector<Complex>(tail);
        for (int c = 1, start = 0; shift is not null && c < pencil.Chains.Length; c++)
        {
            (Chain chain, RowSpace rows) = (pencil.Chains[c], pencil.Chains[c].Rows!);
            if (chain.Degree > 0)
                rows.Restrict(x, restricted[..rows.Rank]);
            for (int j = 1; j < chain.Blocks; j++, start += rows.Rank)
                Vectors.Add<Complex>(shift.Chains[c].Basis[j], restricted[..rows.Rank], next.Slice(start, rows.Rank));
        }

        GramSchmidt.Extend<Complex>(q.View[..order, ..(Rank + 1)], Rank, inQ, ref random);
        if (inQ[Rank] != 0)
            coordinates.View[Length..(tail + ++Rank * blocks), ..(column + 1)].Clear();
        MatrixSpan<Complex> weights = Weights(next[..Length]);
        for (int k = 0; k < Rank; k++)
            Vectors.Add<Complex>(inQ[k], shift is null ? [Complex.One] : shift.Chains[0].Basis, weights.Column(k));

        double norm = Vectors.Norm<Complex>(next[..Length]);
        GramSchmidt.Extend<Complex>(coordinates.View[..Length, ..(column + 1)], column, coefficients, ref random);
        return coefficients[column].Magnitude > 100 * Scalar.Epsilon * norm;
    }

    private readonly ref struct Solves(CompactBasis basis, CompactShift[] shifts, ReadOnlyMatrixSpan<Complex> continuations, MatrixSpan<Complex> next, MatrixSpan<Complex> solutions)
    {
        private readonly ReadOnlyMatrixSpan<Complex> continuations = continuations;
        private readonly MatrixSpan<Complex> next = next, solutions = solutions;

        public void Run(int k) => basis.Solve(shifts[k], continuations.Column(k), next.Column(k), solutions.Column(k));
    }
}

/// <summary>A shift w of a linearization: the one factorization of order n that it needs, and the eliminations in the chains.</summary>
internal sealed record CompactShift(Complex Point, SplitInverse Inverse, ShiftedChain[] Chains)
{
    /// <summary>Factors the approximant; null at one of its poles or eigenvalues.</summary>
    public static CompactShift? At(Linearization pencil, Complex point, SplitInverse inverse)
    {
        ShiftedChain[] chains = [.. pencil.Chains.Select(chain => chain.At(point)).OfType<ShiftedChain>()];
        if (chains.Length < pencil.Chains.Length)
            return null;
        var coefficients = new Complex[pencil.Function.Matrices.Length];
        foreach ((Chain chain, ShiftedChain shifted) in pencil.Chains.Zip(chains))
        {
            for (int i = 0; i < chain.Terms.Length; i++)
                coefficients[chain.Terms[i]] = shifted.Values[i];
        }

        // Where a function is real, the imaginary part is an error of its approximant, and dropping it may give real factors.
        for (int i = 0; i < coefficients.Length; i++)
            coefficients[i] = pencil.Function.Functions[i].Evaluate(pencil.Z(point)).Imaginary == 0 ? coefficients[i].Real : coefficients[i];

        // Factors that another stage left at this z differ by no more than the approximant does from T.
        return (inverse.Shift == pencil.Z(point) && inverse.IsRegular) || inverse.Factor(pencil.Z(point), coefficients) ? new(point, inverse, chains) : null;
    }
}
