namespace NativeNlep.Tests.Orderings;

public unsafe class OrderingTests
{
    private static readonly Dictionary<string, Func<Patterns>> Shapes = new()
    {
        ["one vertex"] = () => Patterns.Of(1, []),
        ["no edges"] = () => Patterns.Of(700, []),
        ["clique"] = () => Patterns.Of(260, Enumerable.Range(0, 260 * 260).Select(k => (k / 260, k % 260))),
        ["star"] = () => Patterns.Of(900, Enumerable.Range(0, 900).Select(v => (450, v))),
        ["dust"] = () => Patterns.Random(1500, 700, 1),
        ["random"] = () => Patterns.Random(500, 1200, 2),
        ["plate"] = () => Patterns.Mesh(37, 23).Shuffled(),
        ["block"] = () => Patterns.Mesh(9, 8, 7),
        ["pieces"] = () => Patterns.Mesh(20, 20).Beside(Patterns.Random(99, 20, 3)).Beside(Patterns.Mesh(6, 6, 7)),
        ["twins"] = () => Patterns.Mesh(12, 11).WithUnknowns(5, (_, _, _) => true).Shuffled(),
        ["nodes"] = () => Patterns.Mesh(25, 21).WithUnknowns(2, (step, i, j) => i == j || step is 20 or 22),
    };

    private static IEnumerable<string> Names => Shapes.Keys;

    private static int[] ByDegree(Patterns pattern)
    {
        using var scratch = Scratch.Open();
        int[] order = new int[pattern.Count];
        MinimumDegree.Order(pattern.Graph(scratch), order, default);
        return order;
    }

    private static int[] ByDissection(Patterns pattern, int threads = 1, CancellationToken cancellation = default)
    {
        using var cores = Cores.Use(threads);
        using var scratch = Scratch.Open();
        int[] order = new int[pattern.Count];
        NestedDissection.Order(pattern.Graph(scratch), order, attempts: 2, cancellation);
        return order;
    }

    /// <summary>George's order of a grid of squares: the two halves, and then the line between them.</summary>
    private static IEnumerable<int> ByGeometry(int side, int left, int width, int top, int height) =>
        width == 0 || height == 0 ? []
        : width >= height
            ? ByGeometry(side, left, width / 2, top, height)
                .Concat(ByGeometry(side, left + width / 2 + 1, (width - 1) / 2, top, height))
                .Concat(Enumerable.Range(top, height).Select(y => y * side + left + width / 2))
            : ByGeometry(side, left, width, top, height / 2)
                .Concat(ByGeometry(side, left, width, top + height / 2 + 1, (height - 1) / 2))
                .Concat(Enumerable.Range((top + height / 2) * side + left, width));

    [Test]
    public void TheTreePredictsTheFillOfEitherOrder([ValueSource(nameof(Names))] string name)
    {
        Patterns pattern = Shapes[name]();
        using var scratch = Scratch.Open();
        foreach (int[] order in (int[][])[ByDegree(pattern), ByDissection(pattern)])
        {
            var tree = new EliminationTree(pattern.Graph(scratch), order);
            HashSet<int>[] columns = pattern.Eliminate(tree.Vertices);
            Assert.That(tree.Heights.SequenceEqual(columns.Select(column => column.Count + 1)));
            Assert.That(tree.Parents.SequenceEqual(columns.Select(column => column.Append(pattern.Count).Min())));
            Assert.That(tree.Entries, Is.EqualTo(pattern.Entries(order) + pattern.Count));
        }
    }

    [Test]
    public void EachFrontHoldsTheColumnsOfItsPivots([ValueSource(nameof(Names))] string name)
    {
        Patterns pattern = Shapes[name]();
        AssemblyTree tree = new SymmetricAnalysis(pattern.Lower(), default).Tree;
        HashSet<int>[] columns = pattern.Eliminate(Patterns.Inverse(tree.Numbers));
        int next = 0;
        for (int f = 0; f < tree.Fronts.Length; f++)
        {
            int[] rows = [.. Enumerable.Range(next, tree.Fronts[f].Pivots), .. tree.Border(f)];
            Assert.That(tree.Fronts[f].First == next && rows.Zip(rows.Skip(1)).All(pair => pair.First < pair.Second));
            Assert.That(columns.Skip(next).Take(tree.Fronts[f].Pivots).All(column => column.IsSubsetOf(rows)));
            next += tree.Fronts[f].Pivots;
        }
        Assert.That(next, Is.EqualTo(pattern.Count));
    }

    [Test]
    public void MinimumDegreeFillsNoTree()
    {
        var random = new Random(1);
        Patterns tree = Patterns.Of(3000, Enumerable.Range(1, 2999).Select(v => (v, random.Next(v)))).Shuffled();
        Assert.That(tree.Entries(ByDegree(tree)), Is.EqualTo(2999));
    }

    [Test(Description = "The path 0-1-2-3 hangs from a halo at 0, so only an order from its free end makes no fill.")]
    public void MinimumDegreeCountsTheHalo()
    {
        using var scratch = Scratch.Open();
        int[] order = new int[4];
        MinimumDegree.Order(Patterns.Of(6, [(0, 1), (1, 2), (2, 3), (0, 4), (0, 5)]).Graph(scratch), order, default);
        Assert.That(order, Is.EqualTo(new[] { 3, 2, 1, 0 }));
    }

    [Test]
    public void AGridFillsLittleMoreThanInGeorgesOrder()
    {
        const int Side = 63;
        Patterns grid = Patterns.Mesh(Side, Side), shuffled = grid.Shuffled();
        int george = grid.Entries([.. ByGeometry(Side, 0, Side, 0, Side)]);
        Assert.That(shuffled.Entries(ByDissection(shuffled)), Is.LessThan(1.1 * george));
        Assert.That(grid.Entries(ByDegree(grid)), Is.LessThan(1.1 * george));
    }

    [Test]
    public void TheSeparatorOfABarIsACrossSection([Range(0, 2)] int attempt)
    {
        Patterns bar = Patterns.Mesh(41, 6, 5).Shuffled();
        using var scratch = Scratch.Open();
        byte[] sides = new byte[bar.Count];
        fixed (byte* result = sides)
            MultilevelSeparator.Find(bar.Graph(scratch), attempt, result, default);
        Assert.That(bar.Edges.Count(edge => sides[edge.A] + sides[edge.B] == 1), Is.Zero);
        Assert.That(sides.Count(side => side == Bisection.Separator), Is.EqualTo(30));
        Assert.That(sides.Count(side => side == 0), Is.InRange(18 * 30, 22 * 30));
    }

    [TestCase(100, 100, 1, Description = "Here a trial on a subtree decides.")]
    [TestCase(14, 14, 14)]
    public void DissectionIsChosenWhereItIsBetter(int p, int q, int r)
    {
        Patterns mesh = Patterns.Mesh(p, q, r).Shuffled();
        using var scratch = Scratch.Open();
        WeightedGraph graph = mesh.Graph(scratch);
        double byDegree = new EliminationTree(graph, ByDegree(mesh)).Entries;
        Assert.That(FillOrdering.Choose(graph, default).Entries, Is.LessThan(0.9 * byDegree));
    }

    [Test]
    public void ThreadsDoNotChangeTheOrder()
    {
        Patterns mesh = Patterns.Mesh(60, 50).Shuffled();
        Assert.That(ByDissection(mesh, threads: 2).SequenceEqual(ByDissection(mesh)));
    }

    [TestCase("twins", 12 * 11)]
    [TestCase("nodes", 25 * 21)]
    [TestCase("block", 9 * 8 * 7)]
    public void TheUnknownsOfANodeAreOneVertex(string name, int nodes)
    {
        using var scratch = Scratch.Open();
        Assert.That(new CompressedGraph(scratch, Shapes[name]().Lower()).Graph.Count, Is.EqualTo(nodes));
    }

    [Test]
    public void UncoupledFieldsStayApart()
    {
        using var scratch = Scratch.Open();
        Patterns fields = Patterns.Mesh(10, 12).WithUnknowns(2, (_, i, j) => i == j);
        Assert.That(new CompressedGraph(scratch, fields.Lower()).Graph.Count, Is.EqualTo(240));
    }

    [Test(Description = "Minimum degree would take quadratic time over the hubs, and the tree is a long path.")]
    public void DenseRowsComeLast()
    {
        const int N = 60_001;
        (int, int)[] path = [.. Enumerable.Range(3, N - 3).Select(v => (v, v - 1))];
        var pattern = new Patterns(N, [.. path, .. Enumerable.Range(4, 2 * N - 4).Select(k => (k / 2, k % 2))]);
        int[] numbers = new SymmetricAnalysis(pattern.Lower(), default).Tree.Numbers;
        Assert.That(numbers[..2], Is.All.GreaterThanOrEqualTo(N - 2));
    }

    [Test]
    public void ACancelledOrderingStops()
    {
        Patterns mesh = Patterns.Mesh(30, 30);
        Assert.That(() => new SymmetricAnalysis(mesh.Lower(), new(canceled: true)), Throws.TypeOf<Interrupted>());
        Assert.That(() => ByDissection(mesh, threads: 2, new(canceled: true)), Throws.TypeOf<Interrupted>());
    }
}
