namespace NativeNlep.Applications;

/// <summary>Makes something for each block of a partition, on all cores.</summary>
internal static class BlockLoop
{
    /// <summary>The maker gets the block's index and a seed of its own, so the result does not depend on the threads.</summary>
    public static TBlock[] Map<TBlock>(ClusterTree tree, CompressionOptions options, Func<int, int, TBlock> make, CancellationToken cancellation)
    {
        using var cores = Cores.Use(options.Threads);
        var blocks = new TBlock[tree.Pairs.Length];
        int stage = options.Progress is null ? blocks.Length : Math.Max(blocks.Length / 32, 64);
        for (int done = 0, stages = 1; done < blocks.Length; stages++)
        {
            int count = Math.Min(stage, blocks.Length - done);
            Cores.For(count, done, (first, i) =>
            {
                cancellation.ThrowIfCancellationRequested();
                blocks[first + i] = make(first + i, unchecked(options.Seed * 1_000_003 + first + i));
            });
            done += count;
            options.Progress?.Report(new(stages, done, blocks.Length));
        }
        return blocks;
    }
}
