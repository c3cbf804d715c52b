using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.Applications;

/// <summary>H(κ), with the entries exp(iκ |ξᵢ − ξⱼ|) for the centres ξ of the elements. It is never stored; H(−κ) extracts the phase and H(κ) restores it.</summary>
internal sealed class PhaseMatrix(Point3[] centres)
{
    private const int Lanes = 8;

    private readonly double[] xs = Coordinates(centres, 0), ys = Coordinates(centres, 1), zs = Coordinates(centres, 2);

    /// <summary>Multiplies a block, entry by entry, by the block of H that starts in this row and column.</summary>
    public void Multiply(Complex wavenumber, int row, int column, MatrixSpan<Complex> block)
    {
        for (int j = 0; j < block.Columns; j++)
            Multiply(wavenumber, row, column + j, block.Column(j));
    }

    /// <summary>The same for part of one column, or of one row, since H is symmetric.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(Complex wavenumber, int first, int line, Span<Complex> entries)
    {
        Span<double> parts = Scalar.Parts(entries), rest = stackalloc double[2 * Lanes];
        Vector512<double> x = Vector512.Create(xs[line]), y = Vector512.Create(ys[line]), z = Vector512.Create(zs[line]);
        for (int i = 0; i < entries.Length; i += Lanes)
        {
            Vector512<double> dx = Vector512.Create(xs, first + i) - x, dy = Vector512.Create(ys, first + i) - y, dz = Vector512.Create(zs, first + i) - z;
            Vector512<double> distance = Vector512.Sqrt(dx * dx + dy * dy + dz * dz);
            (Vector512<double> sine, Vector512<double> cosine) = Vector512.SinCos(wavenumber.Real * distance);
            if (wavenumber.Imaginary != 0)
            {
                Vector512<double> growth = Vector512.Exp(-wavenumber.Imaginary * distance);
                (sine, cosine) = (growth * sine, growth * cosine);
            }
            Span<double> target = parts[(2 * i)..];
            if (target.Length >= rest.Length)
            {
                Turn(target, cosine, sine);
                continue;
            }
            rest.Clear();
            target.CopyTo(rest);
            Turn(rest, cosine, sine);
            rest[..target.Length].CopyTo(target);
        }
    }

    /// <summary>With room for a last load that runs over the end.</summary>
    private static double[] Coordinates(Point3[] centres, int axis) => [.. centres.Select(centre => centre[axis]), .. Enumerable.Repeat(centres[0][axis], Lanes)];

    /// <summary>Multiplies eight complex numbers by cosine + i · sine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(Span<double> parts, Vector512<double> cosine, Vector512<double> sine)
    {
        if (!Vector512.IsHardwareAccelerated)
        {
            TurnSingly(parts, cosine, sine);
            return;
        }
        Half(parts, Vector512.Shuffle(cosine, Vector512.Create(0, 0, 1, 1, 2, 2, 3, 3)), Vector512.Shuffle(sine, Vector512.Create(0, 0, 1, 1, 2, 2, 3, 3)));
        Half(parts[Lanes..], Vector512.Shuffle(cosine, Vector512.Create(4, 4, 5, 5, 6, 6, 7, 7)), Vector512.Shuffle(sine, Vector512.Create(4, 4, 5, 5, 6, 6, 7, 7)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Half(Span<double> parts, Vector512<double> cosine, Vector512<double> sine)
        {
            Vector512<double> values = Vector512.Create<double>(parts), swapped = Vector512.Shuffle(values, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6));
            Vector512.MultiplyAddEstimate(values, cosine, swapped * sine * Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1)).CopyTo(parts);
        }
    }

    /// <summary>The same, a number to a register. Narrower processors compute a wide vector in parts, but shuffle it lane by lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TurnSingly(Span<double> parts, in Vector512<double> cosine, in Vector512<double> sine)
    {
        Span<Vector128<double>> numbers = MemoryMarshal.Cast<double, Vector128<double>>(parts)[..Lanes];
        ReadOnlySpan<double> cosines = MemoryMarshal.Cast<Vector512<double>, double>(new ReadOnlySpan<Vector512<double>>(in cosine));
        ReadOnlySpan<double> sines = MemoryMarshal.Cast<Vector512<double>, double>(new ReadOnlySpan<Vector512<double>>(in sine));
        for (int k = 0; k < Lanes; k++)
        {
            Vector128<double> crossed = Vector128.Shuffle(numbers[k], Vector128.Create(1, 0)) * sines[k] * Vector128.Create(-1.0, 1);
            numbers[k] = Vector128.MultiplyAddEstimate(numbers[k], Vector128.Create(cosines[k]), crossed);
        }
    }
}
