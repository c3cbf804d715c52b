using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// One part of a linearization, in the variable w = (z − centre) / radius: blocks φⱼ(w) x with (M − wN) φ = 0, and terms (aᵢ − w bᵢ)ᵀφ Aᵢ.
/// For a matrix of low rank the blocks hold Rᴴx in place of x.
/// </summary>
internal sealed class Chain
{
    private readonly Complex[] m, n, a, b;

    public Chain(RationalBasis basis, int[] terms, LinearForm[] functions, RowSpace? rows, Complex centre, double radius)
    {
        (Blocks, Terms, Rows) = (basis.Count, terms, rows);
        (m, n, a, b) = (new Complex[Degree * Blocks], new Complex[Degree * Blocks], new Complex[Blocks * terms.Length], new Complex[Blocks * terms.Length]);
        void Write(LinearForm form, Span<Complex> constant, Span<Complex> slope, int stride)
        {
            foreach (LinearForm.Entry entry in form.Entries)
            {
                constant[entry.Index * stride] += entry.Constant + entry.Slope * centre;
                slope[entry.Index * stride] -= entry.Slope * radius;
            }
        }
        for (int row = 0; row < Degree; row++)
            Write(basis.Relations[row], m.AsSpan(row), n.AsSpan(row), Degree);
        for (int i = 0; i < terms.Length; i++)
            Write(functions[i], a.AsSpan(i * Blocks), b.AsSpan(i * Blocks), 1);
    }

    /// <summary>The blocks, with the first, which is x.</summary>
    public int Blocks { get; }

    public int Degree => Blocks - 1;

    /// <summary>The indices of its terms in T.</summary>
    public int[] Terms { get; }

    public RowSpace? Rows { get; }

    public ReadOnlyMatrixSpan<Complex> M => new(m, Degree, Blocks);

    public ReadOnlyMatrixSpan<Complex> N => new(n, Degree, Blocks);

    /// <summary>A column for each term.</summary>
    public ReadOnlyMatrixSpan<Complex> A => new(a, Blocks, Terms.Length);

    public ReadOnlyMatrixSpan<Complex> B => new(b, Blocks, Terms.Length);

    public bool IsReal => Vectors.IsReal(m) && Vectors.IsReal(n) && Vectors.IsReal(a) && Vectors.IsReal(b);

    /// <summary>The block elimination for a shift; null at a pole.</summary>
    public ShiftedChain? At(Complex shift)
    {
        using var scratch = Scratch.Open();
        var step = new ShiftedChain(Blocks, Terms.Length);
        MatrixSpan<Complex> shifted = scratch.Copy(M), sides = scratch.Matrix<Complex>(Degree, Blocks + 1), terms = scratch.Copy(A);
        Dense.Add(-shift, N, shifted);
        N.CopyTo(sides[.., ..Blocks]);
        shifted[.., ..1].CopyTo(sides[.., Blocks..]);
        Span<int> pivots = scratch.Vector<int>(Degree);
        if (Degree > 0)
        {
            if (!Lapack.Getrf(shifted[.., 1..], pivots).Succeeded)
                return null;
            Lapack.Getrs<Complex>(Op.None, shifted[.., 1..], pivots, sides);
        }
        sides[.., ..Blocks].CopyTo(step.Recurrence[1.., ..]);
        step.Basis[0] = 1;
        Vectors.Add<Complex>(-1, sides.Column(Blocks), step.Basis.AsSpan(1));

        Dense.Add(-shift, B, terms);
        Blas.Gemv<Complex>(Op.Transpose, 1, terms, step.Basis, 0, step.Values);
        B.CopyTo(step.Weights);
        Blas.Gemm<Complex>(Op.Transpose, Op.None, -1, step.Recurrence, terms, 1, step.Weights);
        return Array.TrueForAll(step.Values, Complex.IsFinite) ? step : null;
    }
}

/// <summary>
/// What a chain adds to the step w = (A − σB)⁻¹ B v. The first block solves R(σ) w₀ = Σ Aᵢ (Σⱼ Weights[j, i] vⱼ), where R is the approximant of T,
/// and then wⱼ = φⱼ(σ) w₀ + Σₖ Recurrence[j, k] vₖ.
/// </summary>
internal sealed class ShiftedChain(int blocks, int terms)
{
    private readonly Complex[] recurrence = new Complex[blocks * blocks], weights = new Complex[blocks * terms];

    /// <summary>φ(σ).</summary>
    public Complex[] Basis { get; } = new Complex[blocks];

    /// <summary>The approximant's coefficients at σ.</summary>
    public Complex[] Values { get; } = new Complex[terms];

    public MatrixSpan<Complex> Recurrence => new(recurrence, Basis.Length, Basis.Length);

    public MatrixSpan<Complex> Weights => new(weights, Basis.Length, Values.Length);
}
