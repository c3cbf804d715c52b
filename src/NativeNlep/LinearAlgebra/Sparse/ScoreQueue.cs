using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>Vertices in a list for each score, from which the lowest is taken, and the latest among equals.</summary>
internal readonly unsafe struct ScoreQueue
{
    // The lists are rings. Entry v is vertex v, and the head of each score comes after the vertices.
    private readonly Link* links;
    private readonly int* lowest;
    private readonly int count, highest;

    /// <summary>A score above the highest counts as that.</summary>
    public ScoreQueue(Scratch scratch, int count, int highest)
    {
        this.count = count;
        this.highest = highest;
        links = scratch.Pointer<Link>(count + (highest + 1L));
        lowest = scratch.Filled(1, 0);
        for (int head = count; head <= count + highest; head++)
            links[head] = new() { Previous = head, Next = head };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int vertex, int score)
    {
        score = Math.Clamp(score, 0, highest);
        int head = count + score, next = links[head].Next;
        links[vertex] = new() { Previous = head, Next = next };
        links[head].Next = vertex;
        links[next].Previous = vertex;
        *lowest = Math.Min(*lowest, score);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int vertex)
    {
        Link link = links[vertex];
        links[link.Previous].Next = link.Next;
        links[link.Next].Previous = link.Previous;
    }

    /// <summary>The queue must not be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeLowest()
    {
        int head = count + *lowest;
        while (links[head].Next == head)
            head++;
        *lowest = head - count;
        int vertex = links[head].Next;
        Remove(vertex);
        return vertex;
    }

    private struct Link
    {
        public int Previous, Next;
    }
}
