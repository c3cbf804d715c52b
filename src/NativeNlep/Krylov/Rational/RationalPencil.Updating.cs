namespace NativeNlep.Krylov;

// For a holder that has no V, and fills H and K itself.
internal sealed partial class RationalPencil<T>
{
    /// <summary>Adds a row and a column of zeros.</summary>
    public void Enlarge()
    {
        if (Size == Capacity)
            Grow(Capacity * 3 / 2 + 8);
        Size++;
    }

    /// <summary>Exchanges the poles of a column and the next.</summary>
    public void SwapPoles(int column) => SwapPoles(column, new MatrixSpan<T>([], 0, Size + 1));
}
