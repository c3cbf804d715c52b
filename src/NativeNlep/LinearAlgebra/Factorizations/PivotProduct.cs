namespace NativeNlep.LinearAlgebra;

/// <summary>A determinant as the product of its pivots, with the power of 2 kept apart so that it neither overflows nor underflows.</summary>
internal struct PivotProduct<T>() where T : unmanaged, INumberBase<T>
{
    private T mantissa = T.One;
    private long exponent;

    /// <summary>The principal logarithm. Adding zero turns −0 into +0, which puts a negative number at +π.</summary>
    public readonly Complex Log => Complex.Log(Scalar.ToComplex(mantissa) + Complex.Zero) + exponent * Math.Log(2);

    /// <summary>The logarithm of the determinant from LU factors, with LAPACK's row interchanges.</summary>
    public static Complex LogOfLu(EntryMap<T> factors, ReadOnlySpan<int> pivots)
    {
        var product = new PivotProduct<T>();
        for (int i = 0; i < pivots.Length; i++)
            product.Multiply(pivots[i] == i + 1 ? factors[i, i] : -factors[i, i]);
        return product.Log;
    }

    public void Multiply(T pivot) => mantissa = Reduce(mantissa * Reduce(pivot));

    private T Reduce(T value)
    {
        if (Scalar.Abs1(value) is (> 1e-100 and < 1e100) or 0)
            return value;
        Complex parts = Scalar.ToComplex(value);
        int power = Math.ILogB(Math.Max(Math.Abs(parts.Real), Math.Abs(parts.Imaginary)));
        exponent += power;
        return Scalar.From<T>(new Complex(Math.ScaleB(parts.Real, -power), Math.ScaleB(parts.Imaginary, -power)));
    }
}
