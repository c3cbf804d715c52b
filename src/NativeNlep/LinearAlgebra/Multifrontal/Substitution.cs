using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A solve with multifrontal factors: up the branches side by side, up and down the trunk, and down the branches.
/// </summary>
internal unsafe ref struct Substitution<T> where T : unmanaged, INumberBase<T>
{
    // Right-hand sides are taken this many at a time, which bounds the memory of a solve.
    private const int Widest = 24;

    // A thread copies this many rows of the right-hand sides at a time.
    private const int Stretch = 4096;

    // The slots are scattered, so each is asked for this many rows before it is copied.
    private const int RowsAhead = 24;

    private SymmetricAnalysis analysis;
    private Panels<T>[] parts;
    private ReadOnlySpan<double> scales;
    private MatrixSpan<T> b;
    private bool conjugates;

    // The vectors in the new numbering, with the values of each slot together, and how many those are with their
    // padding.
    private T* x;
    private int width;

    /// <summary>B ← S (L D Lᵀ)⁻¹ S B, with Lᴴ if the factors are Hermitian, or the same for the conjugates of B.</summary>
    public static void Solve(
        SymmetricAnalysis analysis, Panels<T>[] parts, ReadOnlySpan<double> scales, bool conjugates, MatrixSpan<T> b)
    {
        var all = new Substitution<T>
        {
            analysis = analysis,
            parts = parts,
            scales = scales,
            b = b,
            conjugates = conjugates,
        };
        Cores.For((b.Columns + Widest - 1) / Widest, all, static (solve, block) =>
        {
            solve.b = solve.b[.., Cores.Part(solve.b.Columns, (solve.b.Columns + Widest - 1) / Widest, block)];
            solve.SolveBlock();
        });
    }

    /// <summary>The size of the narrowest register that holds so many bytes, or else of the widest.</summary>
    private static int RegisterFor(int bytes) =>
        bytes > sizeof(Lanes256) && Vector512.IsHardwareAccelerated ? sizeof(Lanes512)
        : bytes > sizeof(Lanes128) && Vector256.IsHardwareAccelerated ? sizeof(Lanes256)
        : sizeof(Lanes128);

    private void SolveBlock()
    {
        using var scratch = Scratch.Open();
        FrontSchedule schedule = analysis.Schedule;
        int stretches = (b.Rows + Stretch - 1) / Stretch, trunk = schedule.Branches;
        int perRegister = RegisterFor(b.Columns * sizeof(T)) / sizeof(T);
        width = b.Columns == 1 ? 1 : (b.Columns + perRegister - 1) & -perRegister;
        x = scratch.Pointer<T>(MemoryLimit.Entries<T>(width, schedule.Slots));
        Slots(schedule.FirstCopy(0), schedule.Slots).Clear();
        Cores.For(stretches, this, static (solve, stretch) => solve.Copy(stretch, back: false));
        Cores.For(trunk, this, static (solve, branch) => solve.Sweep(branch, back: false));
        ExchangeCopies(back: false);
        Sweep(trunk, back: false);

        // An infinity would have left NaN in the spare slots, and their products with zero would spread it.
        Slots(schedule.FirstCopy(trunk), schedule.Slots).Clear();

        // L⁻ᴴ z is the conjugate of L⁻ᵀ z̄.
        if (parts[trunk].IsHermitian)
        {
            Vectors.Conjugate(Slots(0, b.Rows));
            conjugates = !conjugates;
        }
        Sweep(trunk, back: true);
        ExchangeCopies(back: true);
        Cores.For(trunk, this, static (solve, branch) => solve.Sweep(branch, back: true));
        Cores.For(stretches, this, static (solve, stretch) => solve.Copy(stretch, back: true));
    }

    private readonly Span<T> Slots(int first, int end) => new(x + (nint)first * width, (end - first) * width);

    private readonly void Sweep(int part, bool back)
    {
        if (width == 1)
        {
            var single = new VectorSweep<T>(parts[part], x, back);
            Lanes.Run(ref single);
            return;
        }
        var sweep = new PanelSweep<T>(parts[part], x, width, back);
        int register = RegisterFor(width * sizeof(T));
        if (register == sizeof(Lanes128))
            sweep.Run<Lanes128>();
        else if (register == sizeof(Lanes256))
            sweep.Run<Lanes256>();
        else
            Lanes.Run(ref sweep);
    }

    /// <summary>
    /// Adds the branches' copies of the trunk's variables to those, or on the way back sets the copies.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void ExchangeCopies(bool back)
    {
        FrontSchedule schedule = analysis.Schedule;
        T* copy = x + (nint)schedule.FirstCopy(0) * width;
        for (int branch = 0; branch < schedule.Branches; branch++)
        {
            foreach (int variable in schedule.Shared)
            {
                for (T* own = x + (nint)variable * width, end = own + width; own < end; own++, copy++)
                {
                    if (back)
                        *copy = *own;
                    else
                        *own += *copy;
                }
            }
        }
    }

    /// <summary>Scales some rows of the right-hand sides into their slots, or on the way back out of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Copy(int stretch, bool back)
    {
        int first = stretch * Stretch, end = Math.Min(first + Stretch, b.Rows);
        nint stride = b.Stride, vectors = b.Columns, padded = width;
        fixed (T* given = b)
        fixed (int* numbers = analysis.Tree.Numbers)
        fixed (double* scaleOf = scales)
        {
            for (nint i = first; i < end && padded == 1; i++)
            {
                if (back)
                    given[i] = Scaled(scaleOf[i], x[numbers[i]]);
                else
                    x[numbers[i]] = Scaled(scaleOf[i], given[i]);
            }
            for (nint i = first; i < end && padded > 1; i++)
            {
                Tiles<T>.Prefetch(x + numbers[Math.Min(i + RowsAhead, end - 1)] * padded);
                T* slot = x + numbers[i] * padded;
                if (back)
                {
                    CopyScaled(scaleOf[i], slot, 1, given + i, stride, vectors);
                    continue;
                }
                CopyScaled(scaleOf[i], given + i, stride, slot, 1, vectors);
                for (nint c = vectors; c < padded; c++)
                    slot[c] = T.Zero;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void CopyScaled(double scale, T* from, nint fromStep, T* to, nint toStep, nint count)
    {
        for (; count >= 4; count -= 4, from += 4 * fromStep, to += 4 * toStep)
        {
            to[0] = Scaled(scale, from[0]);
            to[toStep] = Scaled(scale, from[fromStep]);
            to[2 * toStep] = Scaled(scale, from[2 * fromStep]);
            to[3 * toStep] = Scaled(scale, from[3 * fromStep]);
        }
        for (; count > 0; count--, from += fromStep, to += toStep)
            *to = Scaled(scale, *from);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly T Scaled(double scale, T value) =>
        Scalar.Times(scale, Scalar.IsComplex<T>() && conjugates ? Scalar.Conjugate(value) : value);
}
