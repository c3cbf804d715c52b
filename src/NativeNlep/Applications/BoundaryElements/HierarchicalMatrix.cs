using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The matrix B(κ) of a kernel at one wavenumber, with its far blocks in low rank. It never changes, and threads may share it.
/// If it is extracted, the blocks hold B̂ in B = H ∘ B̂, where H has the phases exp(iκ |ξᵢ − ξⱼ|); every member still gives B.
/// </summary>
public sealed class HierarchicalMatrix : ILinearOperator<Complex>
{
    // The side of the pieces in which a block is written out, which stay in the cache.
    private const int Tile = 128;

    private readonly ClusterTree tree;
    private readonly Block[] blocks;
    private readonly CompressionOptions options;

    internal HierarchicalMatrix(ClusterTree tree, Block[] blocks, Complex wavenumber, bool extracted, CompressionOptions options) =>
        (this.tree, this.blocks, Wavenumber, IsExtracted, this.options) = (tree, blocks, wavenumber, extracted, options);

    private interface ITileUser
    {
        void Use(int row, int column, ReadOnlyMatrixSpan<Complex> tile, bool mirrored);
    }

    /// <inheritdoc/>
    public int Order => tree.Indices.Length;

    /// <summary>κ.</summary>
    public Complex Wavenumber { get; }

    /// <summary>Whether the phase is held apart. A product then takes time of order N², though no more memory; see <see cref="RestorePhase"/>.</summary>
    public bool IsExtracted { get; }

    /// <summary>The memory of its blocks.</summary>
    public long Bytes => blocks.Sum(block => block.Bytes);

    /// <inheritdoc/>
    public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y) => ApplyBlock(x, y);

    /// <inheritdoc/>
    public void ApplyBlock(ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y)
    {
        Check.Shape(x, Order, x.Columns);
        Check.Shape<Complex>(y, Order, x.Columns);
        using var cores = Cores.Use(options.Threads);
        using var scratch = Scratch.Open();
        int parts = Dense.Parts(200.0 * Order * x.Columns), count = x.Columns;
        MatrixSpan<Complex> sorted = scratch.Matrix<Complex>(Order, count), sums = scratch.Matrix<Complex>(Order, parts * count);
        for (int j = 0; j < count; j++)
        {
            for (int i = 0; i < Order; i++)
                sorted[i, j] = x[tree.Indices[i], j];
        }
        sums.Clear();
        Cores.For(parts, new Product(this, sorted, sums, parts), static (product, part) => product.AddPart(part));
        for (int j = 0; j < count; j++)
        {
            for (int part = 1; part < parts; part++)
                Vectors.Add(Complex.One, sums.Column(part * count + j), sums.Column(j));
            for (int i = 0; i < Order; i++)
                y[tree.Indices[i], j] = sums[i, j];
        }
    }

    /// <summary>Writes out all N² entries.</summary>
    public void CopyTo(MatrixSpan<Complex> destination)
    {
        Check.Shape<Complex>(destination, Order, Order);
        using var cores = Cores.Use(options.Threads);
        Cores.For(blocks.Length, new Writer(this, destination), static (writer, block) => writer.Matrix.WriteOut(block, writer));
    }

    /// <summary>The same matrix with the phase compressed into its blocks, for many products. It needs no entry of the kernel.</summary>
    public HierarchicalMatrix RestorePhase(CancellationToken cancellation = default) => !IsExtracted ? this
        : new(tree, BlockLoop.Map(tree, options, (b, seed) => Restore(b, seed, cancellation), cancellation), Wavenumber, extracted: false, options);

    internal static HierarchicalMatrix Assemble(WaveKernel kernel, Complex wavenumber, bool extracted, CompressionOptions options, CancellationToken cancellation)
    {
        kernel.CheckWavenumber(wavenumber);
        var tree = new ClusterTree(kernel, options);
        Block[] blocks = BlockLoop.Map(tree, options,
            (b, seed) => new KernelBlock(kernel, tree, tree.Pairs[b], extracted, wavenumber).Assemble(options.Tolerance, seed, null, cancellation), cancellation);
        return new(tree, blocks, wavenumber, extracted, options);
    }

    private Block Restore(int index, int seed, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        (Block block, ClusterPair pair) = (blocks[index], tree.Pairs[index]);
        if (pair.IsFar)
            return CrossApproximation<RestoredBlock>.Compress(new(block.LeftFactor(scratch), block.Right!.View, tree.Phase, pair, Wavenumber), options.Tolerance, seed, null, cancellation);
        var entries = new Panel(pair.Rows.Count, pair.Columns.Count);
        block.Core!.Span.CopyTo(entries.Span);
        tree.Phase.Multiply(Wavenumber, pair.Rows.Start, pair.Columns.Start, entries.View);
        return new(null, entries, null);
    }

    /// <summary>Hands the entries of a block, with their phase, to a user.</summary>
    private void WriteOut<TUser>(int index, TUser user) where TUser : ITileUser, allows ref struct
    {
        using var scratch = Scratch.Open();
        (Block block, ClusterPair pair) = (blocks[index], tree.Pairs[index]);
        MatrixSpan<Complex> left = pair.IsFar ? block.LeftFactor(scratch) : block.Core!.View;
        Span<Complex> room = scratch.Vector<Complex>(Tile * Tile);
        for (int j = 0; j < pair.Columns.Count; j += Tile)
        {
            for (int i = 0; i < pair.Rows.Count; i += Tile)
            {
                var tile = new MatrixSpan<Complex>(room, Math.Min(Tile, pair.Rows.Count - i), Math.Min(Tile, pair.Columns.Count - j));
                (Range rows, Range columns) = (i..(i + tile.Rows), j..(j + tile.Columns));
                if (pair.IsFar)
                    Blas.Gemm(Op.None, Op.Transpose, Complex.One, left[rows, ..], block.Right!.View[columns, ..], Complex.Zero, tile);
                else
                    left[rows, columns].CopyTo(tile);
                if (IsExtracted)
                    tree.Phase.Multiply(Wavenumber, pair.Rows.Start + i, pair.Columns.Start + j, tile);
                user.Use(pair.Rows.Start + i, pair.Columns.Start + j, tile, pair.IsMirrored);
            }
        }
    }

    /// <summary>Y ← Y + B X in the tree's order. Each part takes its share of the blocks, and has its own columns of Y.</summary>
    private readonly ref struct Product(HierarchicalMatrix matrix, ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y, int parts) : ITileUser
    {
        private readonly ReadOnlyMatrixSpan<Complex> x = x;
        private readonly MatrixSpan<Complex> y = y;

        public void AddPart(int part)
        {
            MatrixSpan<Complex> own = y[.., (part * x.Columns)..((part + 1) * x.Columns)];
            for (int b = part; b < matrix.blocks.Length; b += parts)
            {
                ClusterPair pair = matrix.tree.Pairs[b];
                if (matrix.IsExtracted)
                {
                    matrix.WriteOut(b, new Product(matrix, x, own, 1));
                    continue;
                }
                matrix.blocks[b].AddProduct(Op.None, x[pair.Columns.Range, ..], own[pair.Rows.Range, ..]);
                if (pair.IsMirrored)
                    matrix.blocks[b].AddProduct(Op.Transpose, x[pair.Rows.Range, ..], own[pair.Columns.Range, ..]);
            }
        }

        public void Use(int row, int column, ReadOnlyMatrixSpan<Complex> tile, bool mirrored)
        {
            (Range rows, Range columns) = (row..(row + tile.Rows), column..(column + tile.Columns));
            Dense.Multiply(Op.None, Op.None, Complex.One, tile, x[columns, ..], Complex.One, y[rows, ..]);
            if (mirrored)
                Dense.Multiply(Op.Transpose, Op.None, Complex.One, tile, x[rows, ..], Complex.One, y[columns, ..]);
        }
    }

    private readonly ref struct Writer(HierarchicalMatrix matrix, MatrixSpan<Complex> destination) : ITileUser
    {
        private readonly MatrixSpan<Complex> destination = destination;

        public HierarchicalMatrix Matrix => matrix;

        public void Use(int row, int column, ReadOnlyMatrixSpan<Complex> tile, bool mirrored)
        {
            ReadOnlySpan<int> rows = matrix.tree.Indices.AsSpan(row, tile.Rows), columns = matrix.tree.Indices.AsSpan(column, tile.Columns);
            for (int j = 0; j < columns.Length; j++)
            {
                for (int i = 0; i < rows.Length; i++)
                    destination[rows[i], columns[j]] = tile[i, j];
            }
            for (int i = 0; mirrored && i < rows.Length; i++)
            {
                for (int j = 0; j < columns.Length; j++)
                    destination[columns[j], rows[i]] = tile[i, j];
            }
        }
    }
}
