using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A binary heap of vertices whose gains only rise. Among equal gains the latest to change comes first.
/// </summary>
internal unsafe struct GainHeap(Scratch scratch, int vertices)
{
    private readonly Entry* entries = scratch.Pointer<Entry>(vertices + 1L);
    private readonly int* placeOf = scratch.Pointer<int>(vertices);
    private uint clock;

    public int Count { get; private set; }

    public void Clear()
    {
        Count = 0;
        clock = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int vertex, int gain) => Lift(++Count, vertex, gain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Raise(int vertex, int by) =>
        Lift(placeOf[vertex], vertex, (int)(entries[placeOf[vertex]].Key >> 32) + by);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeBest()
    {
        int best = entries[1].Vertex, place = 1, count = --Count;
        Entry last = entries[count + 1];
        for (int child = 2; child <= count; child = 2 * place)
        {
            child += entries[child + 1].Key > entries[child].Key ? 1 : 0;
            if (entries[child].Key <= last.Key)
                break;
            Put(place, entries[child]);
            place = child;
        }
        Put(place, last);
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lift(int place, int vertex, int gain)
    {
        long key = ((long)gain << 32) | ++clock;
        for (; place > 1 && entries[place >> 1].Key < key; place >>= 1)
            Put(place, entries[place >> 1]);
        Put(place, new(key, vertex));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void Put(int place, Entry entry)
    {
        entries[place] = entry;
        placeOf[entry.Vertex] = place;
    }

    private readonly record struct Entry(long Key, int Vertex);
}
