using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A part of L D Lᵀ as a list of panels. Each has the slots, in the vectors of a solve, of its pivots and then of its
/// rows.
/// </summary>
internal sealed unsafe class Panels<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly NativeStack<T> values = new(workspace);
    private readonly NativeStack<int> slots = new(workspace);
    private readonly NativeStack<Place> places = new(workspace);

    public int Count => places.Count;

    public bool IsHermitian { get; private set; }

    public Panel<T> this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Place* place = places.At(index);
            return new(values.At(place->Values), place->Pivots, place->Rows, place->HasPairs, IsHermitian);
        }
    }

    public int* SlotsOf(int index) => slots.At(places.At(index)->Slots);

    public void Reset(long expectedValues, long expectedSlots, bool isHermitian)
    {
        IsHermitian = isHermitian;
        values.Count = slots.Count = places.Count = 0;
        values.Room(expectedValues);
        slots.Room(expectedSlots);
    }

    /// <summary>The place where the next panel is to be built.</summary>
    public T* Room(long length) => values.Room(length);

    /// <summary>Keeps the panel that was built there, and returns the place for its slots.</summary>
    public int* Keep(Panel<T> panel)
    {
        *places.Push(1) = new(values.Count, slots.Count, panel.Pivots, panel.Rows, panel.HasPairs);
        values.Push(Panel<T>.Length(panel.Pivots, panel.Rows, panel.HasPairs));
        return slots.Push(panel.Pivots + panel.Rows);
    }

    /// <summary>Gives each zero pivot the inverse that is listed for its variable.</summary>
    public void ReplaceZeroPivots(ReadOnlySpan<double> inverses)
    {
        for (int index = 0; index < Count; index++)
        {
            Panel<T> panel = this[index];
            for (int j = 0; panel.HasPairs && j < panel.Pivots; j++)
            {
                if (!T.IsZero(panel.BelowInverse[j]))
                    j++;
                else if (T.IsZero(panel.Inverse[j]))
                    panel.Inverse[j] = Scalar.From<T>(inverses[SlotsOf(index)[j]]);
            }
        }
    }

    private readonly record struct Place(int Values, int Slots, int Pivots, int Rows, bool HasPairs);
}
