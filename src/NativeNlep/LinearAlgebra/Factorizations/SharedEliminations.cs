namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Lends the working memory of sparse factorizations. Each of them in a workspace adds one elimination, so there is
/// always one free. The last to come back is lent first, so only as many ever take memory as run at once.
/// </summary>
internal sealed class SharedEliminations<T> where T : unmanaged, INumberBase<T>
{
    private readonly List<Elimination<T>> free = [];
    private int total;

    public SharedEliminations<T> Join(Workspace workspace)
    {
        lock (free)
        {
            free.EnsureCapacity(++total);
            free.Insert(0, new(workspace));
        }
        return this;
    }

    public Loan Borrow()
    {
        lock (free)
        {
            Elimination<T> last = free[^1];
            free.RemoveAt(free.Count - 1);
            return new(this, last);
        }
    }

    public readonly ref struct Loan(SharedEliminations<T> owner, Elimination<T> elimination)
    {
        public Elimination<T> Elimination => elimination;

        public void Dispose()
        {
            lock (owner.free)
                owner.free.Add(elimination);
        }
    }
}
