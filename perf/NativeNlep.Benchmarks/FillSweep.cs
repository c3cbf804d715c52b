using System.Globalization;
using System.Runtime.InteropServices;

namespace NativeNlep.Benchmarks;

/// <summary>The fill of our ordering beside that of METIS with its default options, on one thread.</summary>
internal static unsafe class FillSweep
{
    // We may have this many times the entries of METIS's factor.
    private const double Target = 1.15;

    private static readonly (string Name, Func<SparseMatrix<double>> Build)[] Cases =
    [
        ("5-point, 400 x 400", () => Meshes.Differences(400, 400)),
        ("squares, 300 x 300", () => Meshes.Elements(300, 300)),
        ("the same, shuffled", () => Meshes.Shuffled(Meshes.Elements(300, 300))),
        ("elastic plate, 321 x 81", () => Meshes.Elastic(321, 81)),
        ("triangles, 300 x 300, shuffled", () => Meshes.Triangles(300)),
        ("scattered in a square", () => Meshes.Scattered(2, 60_000, 12)),
        ("7-point, 40 x 40 x 40", () => Meshes.Differences(40, 40, 40)),
        ("cubes, 32 x 32 x 32", () => Meshes.Elements(32, 32, 32)),
        ("the same, shuffled", () => Meshes.Shuffled(Meshes.Elements(32, 32, 32))),
        ("elastic block, 40 x 17 x 17", () => Meshes.Elastic(40, 17, 17)),
        ("scattered in a cube", () => Meshes.Scattered(3, 40_000, 16)),
    ];

    /// <summary>Takes the path of the library, and returns 1 if a mesh misses the target.</summary>
    public static int Run(string metis)
    {
        nint nodeNd = NativeLibrary.GetExport(NativeLibrary.Load(metis), "METIS_NodeND");
        using var cores = Cores.Use(1);
        Console.WriteLine("| Mesh | Order | Entries of L | Over METIS | Operations | Over METIS | Seconds | METIS |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        bool met = true;
        foreach ((string name, Func<SparseMatrix<double>> build) in Cases)
        {
            SparseMatrix<double> matrix = build();
            using var workspace = new Workspace(nameof(FillSweep));
            var lower = new SparseSum<double>(workspace);
            lower.Assemble(new([matrix], [1.0]), lowerTriangle: true);
            using var scratch = Scratch.Open();
            WeightedGraph graph = GraphOf(scratch, matrix);

            int[] order = [], theirOrder = [];
            double seconds = Stopwatches.Median(3, () => order = Ours(lower.Pattern));
            double theirSeconds = Stopwatches.Median(1, () => theirOrder = ByMetis(nodeNd, graph));
            EliminationTree ours = new(graph, order), theirs = new(graph, theirOrder);
            met &= ours.Entries <= Target * theirs.Entries;
            Console.WriteLine(string.Create(CultureInfo.InvariantCulture,
                $"| {name} | {matrix.Rows:N0} | {ours.Entries:0.00e0} | {ours.Entries / theirs.Entries:F2} "
                + $"| {ours.Operations:0.00e0} | {ours.Operations / theirs.Operations:F2} "
                + $"| {seconds:F3} | {theirSeconds:F3} |"));
        }
        return met ? 0 : 1;
    }

    /// <summary>The unknowns in their order, so that both factors are counted on the whole graph.</summary>
    private static int[] Ours(LowerPattern pattern)
    {
        using var scratch = Scratch.Open();
        var compressed = new CompressedGraph(scratch, pattern);
        EliminationTree tree = FillOrdering.Choose(compressed.Graph, default);
        int[] numbers = new AssemblyTree(compressed, tree, pattern.Order).Numbers;
        int[] order = new int[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
            order[numbers[i]] = i;
        return order;
    }

    private static int[] ByMetis(nint nodeNd, WeightedGraph graph)
    {
        const int Succeeded = 1;
        var call = (delegate* unmanaged[Cdecl]<int*, int*, int*, int*, int*, int*, int*, int>)nodeNd;
        int count = graph.Count;
        int[] order = new int[count], places = new int[count];
        fixed (int* toOrder = order, toPlaces = places)
        {
            int status = call(&count, graph.Starts, graph.Neighbours, null, null, toOrder, toPlaces);
            return status == Succeeded ? order : throw new InvalidOperationException($"METIS returned {status}.");
        }
    }

    private static WeightedGraph GraphOf(Scratch scratch, SparseMatrix<double> matrix)
    {
        var graph = new WeightedGraph(scratch, matrix.Rows, matrix.Values.Length);
        for (int j = 0, end = 0; j < matrix.Rows; j++)
        {
            foreach (int i in matrix.RowIndices[matrix.Starts[j]..matrix.Starts[j + 1]])
            {
                if (i != j)
                    graph.Neighbours[end++] = i;
            }
            graph.Weights[j] = 1;
            graph.Starts[j + 1] = end;
        }
        return graph;
    }
}
