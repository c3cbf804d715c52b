using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Multiparameter;

/// <summary>An orthonormal basis Vᵢ for each equation. Real bases take the two parts of a complex vector.</summary>
internal sealed class SearchSpaces<T>(LinearSystem system, Workspace workspace, int seed)
    where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T>[] bases = [.. system.Equations.Select(_ => workspace.Matrix<T>())];
    private SeededRandom random = new(seed);

    public int Dimension(int equation) => bases[equation].Columns;

    public void Clear()
    {
        for (int i = 0; i < bases.Length; i++)
            bases[i].Reshape(system[i].Order, 0);
    }

    /// <summary>Adds what is new in a vector, as far as a dimension allows.</summary>
    public void Add(int equation, ReadOnlySpan<Complex> vector, int most)
    {
        using var scratch = Scratch.Open();
        Span<Complex> turned = scratch.Copy<Complex>(vector).Column(0);
        if (Vectors.Largest<Complex>(turned) is not (> 0 and <= double.MaxValue))
            return;
        Vectors.Standardize(turned);
        for (int part = 0; part < (Scalar.IsComplex<T>() ? 1 : 2) && Dimension(equation) < most; part++)
        {
            MatrixSpan<T> basis = bases[equation].Reshape(turned.Length, Dimension(equation) + 1, keep: true);
            Span<T> column = basis.Column(basis.Columns - 1);
            Vectors.Convert<Complex, T>(turned, column);
            Orthogonalize(basis[.., ..^1], column);
            if (!(Vectors.Normalize(column) > Thresholds.FullAccuracy))
                bases[equation].Reshape(turned.Length, basis.Columns - 1, keep: true);
            Vectors.Scale(Complex.ImaginaryOne, turned);
        }
    }

    /// <summary>
    /// Fills the bases with Krylov vectors of W(p)⁻¹B, where B mixes the Bⱼ. They hold the vectors of the eigenvalues
    /// around the point p.
    /// </summary>
    public void FillAround(ReadOnlySpan<Complex> point, int[] dimensions)
    {
        for (int i = 0; i < bases.Length; i++)
        {
            using var scratch = Scratch.Open();
            int n = system[i].Order;
            if (dimensions[i] == n)
            {
                Dense.SetIdentity(bases[i].Reshape(n, n));
                continue;
            }
            IEquationFactors factors = system.Factors(i, thread: 0);
            factors.Factor(point);
            Span<Complex> vector = scratch.Vector<Complex>(n), image = scratch.Vector<Complex>(n);
            for (int step = 0, before = -1; Dimension(i) < dimensions[i] && step < 4 * dimensions[i]; step++)
            {
                // The first solve only smooths the random start, as does that after an invariant subspace.
                bool restarts = step == 0 || Dimension(i) == before;
                if (restarts)
                    NullVectors.FillRandom<Complex>(vector, random.Next(int.MaxValue));
                else
                    Vectors.Convert<T, Complex>(bases[i].View.Column(Dimension(i) - 1), vector);
                for (int solves = restarts ? 2 : 1; solves > 0; solves--)
                {
                    for (int j = 1; j <= bases.Length; j++)
                        system.Matrices[i][j].Multiply<Complex>(Op.None, NullVectors.Generic(j), vector, j == 1 ? 0 : 1,
                            image);
                    factors.Solve<Complex>(image, Op.None);
                    image.CopyTo(vector);
                    Vectors.Normalize(vector);
                    if (solves > 1)
                        RemoveBasis(i, vector);
                }
                before = Dimension(i);
                Add(i, vector, dimensions[i]);
            }
        }
    }

    /// <summary>The equations VᵢᴴAᵢVᵢ − Σ λⱼVᵢᴴBᵢⱼVᵢ.</summary>
    public Matrix[][] Project() =>
        [.. system.Matrices.Select((terms, i) => Array.ConvertAll(terms, term => Project(i, term)))];

    /// <summary>Writes Vᵢcᵢ for each equation, with both sides one after another.</summary>
    public void Lift(ReadOnlySpan<Complex> coefficients, Span<Complex> vectors)
    {
        for (int i = 0; i < bases.Length; i++)
        {
            Dense.Apply<T, Complex>(Op.None, 1, bases[i].View, coefficients[..Dimension(i)], 0,
                vectors[system.Part(i)]);
            coefficients = coefficients[Dimension(i)..];
        }
    }

    /// <summary>Vᵢᴴxᵢ for each equation, one after another.</summary>
    public Complex[] Coefficients(ReadOnlySpan<Complex> vectors)
    {
        var coefficients = new Complex[bases.Sum(basis => basis.Columns)];
        for (int i = 0, start = 0; i < bases.Length; start += Dimension(i++))
        {
            Dense.Apply<T, Complex>(Op.Adjoint, 1, bases[i].View, vectors[system.Part(i)], 0,
                coefficients.AsSpan(start, Dimension(i)));
        }
        return coefficients;
    }

    private static void Orthogonalize(ReadOnlyMatrixSpan<T> basis, Span<T> vector)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> components = scratch.Matrix<T>(basis.Columns, 1);
        components.Clear();
        GramSchmidt.Project<T>(basis, vector, components);
    }

    private void RemoveBasis(int equation, Span<Complex> vector)
    {
        if (Dimension(equation) == 0)
            return;
        using var scratch = Scratch.Open();
        Span<Complex> components = scratch.Vector<Complex>(Dimension(equation));
        Dense.Apply<T, Complex>(Op.Adjoint, 1, bases[equation].View, vector, 0, components);
        Dense.Apply<T, Complex>(Op.None, -1, bases[equation].View, components, 1, vector);
    }

    private Matrix<T> Project(int equation, Matrix term)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> basis = bases[equation].View, image = scratch.Matrix<T>(basis.Rows, basis.Columns);
        var entries = new T[basis.Columns * basis.Columns];
        term.Multiply<T>(basis, image);
        Dense.Multiply<T>(Op.Adjoint, Op.None, basis, image, new(entries, basis.Columns, basis.Columns));
        return Matrix.View(entries, basis.Columns, basis.Columns);
    }
}
