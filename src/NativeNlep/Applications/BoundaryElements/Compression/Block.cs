using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>A small dense matrix that the garbage collector owns, so that compressed matrices can share it and need no disposing.</summary>
internal sealed class Panel(int rows, int columns, ArraySegment<Complex> entries)
{
    public Panel(int rows, int columns) : this(rows, columns, GC.AllocateUninitializedArray<Complex>(MemoryLimit.Entries<Complex>(rows, columns))) { }

    public int Rows => rows;

    public int Columns => columns;

    public Span<Complex> Span => entries;

    public MatrixSpan<Complex> View => new(Span, rows, columns);

    public static long Bytes(params ReadOnlySpan<Panel?> panels)
    {
        long count = 0;
        foreach (Panel? panel in panels)
            count += panel?.Span.Length ?? 0;
        return 2 * sizeof(double) * count;
    }

    /// <summary>A op(B).</summary>
    public static Panel Product(ReadOnlyMatrixSpan<Complex> a, Op opB, ReadOnlyMatrixSpan<Complex> b)
    {
        var product = new Panel(a.Rows, opB == Op.None ? b.Columns : b.Rows);
        Dense.Multiply(Op.None, opB, a, b, product.View);
        return product;
    }
}

/// <summary>The block Left · Core · Rightᵀ. A near block has the core alone, and a far one may lack it.</summary>
internal readonly record struct Block(Panel? Left, Panel? Core, Panel? Right)
{
    public long Bytes => Panel.Bytes(Left, Core, Right);

    /// <summary>X of a far block as X · Rightᵀ.</summary>
    public MatrixSpan<Complex> LeftFactor(Scratch scratch)
    {
        if (Core is null)
            return Left!.View;
        MatrixSpan<Complex> product = scratch.Matrix<Complex>(Left!.Rows, Core.Columns);
        Dense.Multiply(Left.View, Core.View, product);
        return product;
    }

    /// <summary>Y ← Y + op(this) X, where op does nothing or transposes.</summary>
    public void AddProduct(Op op, ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y)
    {
        if (Left is null || Right is null)
        {
            Dense.Multiply(op, Op.None, Complex.One, Core!.View, x, Complex.One, y);
            return;
        }
        using var scratch = Scratch.Open();
        (Panel outer, Panel inner) = op == Op.None ? (Left, Right) : (Right, Left);
        MatrixSpan<Complex> reduced = scratch.Matrix<Complex>(inner.Columns, x.Columns), mixed = Core is null ? reduced : scratch.Matrix<Complex>(outer.Columns, x.Columns);
        Dense.Multiply(Op.Transpose, Op.None, inner.View, x, reduced);
        if (Core is not null)
            Dense.Multiply(op, Op.None, Core.View, reduced, mixed);
        Dense.Multiply(Op.None, Op.None, Complex.One, outer.View, mixed, Complex.One, y);
    }
}
