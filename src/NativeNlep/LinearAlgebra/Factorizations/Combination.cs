namespace NativeNlep.LinearAlgebra;

/// <summary>Σ cᵢ Aᵢ, with the band and the structure that hold all the terms.</summary>
internal readonly ref struct Combination<T> where T : unmanaged, INumberBase<T>
{
    public Combination(ReadOnlySpan<Matrix> terms, ReadOnlySpan<T> coefficients)
    {
        if (terms.IsEmpty || terms.Length != coefficients.Length)
            throw new ArgumentException($"There are {terms.Length} terms and {coefficients.Length} coefficients; both need the same number, and at least one.");
        Terms = terms;
        Coefficients = coefficients;
        bool anyDense = false, anySparse = false;
        foreach (Matrix term in terms)
        {
            if (term.Rows != Order || term.Columns != Order)
                throw new ArgumentException($"A term is {term.Rows} x {term.Columns}, but must be {Order} x {Order}.");
            term.RequireRoomIn<T>();
            (Lower, Upper) = (Math.Max(Lower, term.Bandwidth.Lower), Math.Max(Upper, term.Bandwidth.Upper));
            anyDense |= term.Structure == MatrixStructure.Dense;
            anySparse |= term.Structure == MatrixStructure.Sparse;
        }
        Structure = anyDense ? MatrixStructure.Dense
            : anySparse ? MatrixStructure.Sparse
            : Math.Max(Lower, Upper) == 0 ? MatrixStructure.Diagonal
            : Math.Max(Lower, Upper) == 1 ? MatrixStructure.Tridiagonal
            : 2L * Lower + Upper < Order ? MatrixStructure.Banded
            : MatrixStructure.Dense;
    }

    public ReadOnlySpan<Matrix> Terms { get; }

    public ReadOnlySpan<T> Coefficients { get; }

    public int Lower { get; }

    public int Upper { get; }

    public MatrixStructure Structure { get; }

    public int Order => Terms[0].Rows;

    /// <summary>Whether every term equals its transpose exactly.</summary>
    public bool IsSymmetric()
    {
        foreach (Matrix term in Terms)
        {
            if (!term.IsSymmetric(0))
                return false;
        }
        return true;
    }

    public void AddTo(EntryMap<T> target)
    {
        for (int i = 0; i < Terms.Length; i++)
            Terms[i].AddTo(Coefficients[i], target);
    }

    /// <summary>Writes a stretch of one diagonal, from its entry <paramref name="first"/>, where all terms are stored as bands.</summary>
    public void CopyDiagonal(int offset, int first, Span<T> destination)
    {
        destination.Clear();
        for (int i = 0; i < Terms.Length; i++)
        {
            T coefficient = Coefficients[i];
            if (T.IsZero(coefficient) || offset < -Terms[i].Bandwidth.Lower || offset > Terms[i].Bandwidth.Upper)
                continue;
            if (Terms[i] is BandMatrix<T> alike)
            {
                Vectors.Add(coefficient, alike.Diagonal(offset).Slice(first, destination.Length), destination);
                continue;
            }
            ReadOnlySpan<double> real = ((BandMatrix<double>)Terms[i]).Diagonal(offset).Slice(first, destination.Length);
            for (int k = 0; k < real.Length; k++)
                destination[k] += Scalar.Times(real[k], coefficient);
        }
    }

    /// <summary>Σ |cᵢ| |Aᵢ| at one place.</summary>
    public double SizeAt(int row, int column)
    {
        double size = 0;
        for (int i = 0; i < Terms.Length; i++)
        {
            Complex entry =
                Terms[i] is Matrix<double> real ? real[row, column] : ((Matrix<Complex>)Terms[i])[row, column];
            size += Scalar.Abs(Coefficients[i]) * Scalar.Abs1(entry);
        }
        return size;
    }
}
