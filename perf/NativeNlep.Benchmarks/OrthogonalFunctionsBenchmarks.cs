using NativeNlep.Approximation;

namespace NativeNlep.Benchmarks;

/// <summary>Adding a node to m on the unit circle, and removing it. From 200 to 2,000 nodes the time to add should grow no more than a hundredfold.</summary>
[InvocationCount(1)]
public class OrthogonalFunctionsBenchmarks
{
    private static readonly Complex Node = new(0.6, 0.8);

    private OrthogonalRationalFunctions<Complex> Functions { get; set; } = null!;

    [Params(200, 500, 1000, 2000)]
    public int Nodes { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        // Steps of the golden angle keep the nodes evenly spread at every count.
        Complex[] nodes = [.. Enumerable.Range(0, Nodes).Select(i => Complex.FromPolarCoordinates(1, i * Math.PI * (3 - Math.Sqrt(5))))];
        Functions = new(nodes, [.. nodes.Select(_ => Complex.One)], [.. nodes[1..].Select(node => 1.5 * node)]);

        // The first node beyond those makes room for many more.
        Add();
        Remove();
    }

    [GlobalCleanup]
    public void Free() => Functions.Dispose();

    [IterationSetup(Target = nameof(Remove))]
    public void AddBefore() => Add();

    [IterationCleanup(Target = nameof(Add))]
    public void RemoveAfter() => Remove();

    [Benchmark]
    public void Add() => Functions.Add(Node, 1, 2);

    [Benchmark]
    public void Remove() => Functions.Remove(Node);
}
