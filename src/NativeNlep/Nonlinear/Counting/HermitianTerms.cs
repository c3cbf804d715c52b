using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// T(z) as Σ gᵢ(z) Sᵢ with real symmetric Sᵢ, and gᵢ that are to be real on the real axis. A Hermitian H = A + iB becomes [A −B; B A],
/// which has each of its eigenvalues twice. An imaginary function hands its factor i to its matrix, as in a gyroscopic term.
/// </summary>
internal sealed class HermitianTerms
{
    // What rounding leaves of a part that is zero: in a function's value, and in a form xᴴ A x of any order.
    private const double InValue = 1e-14, InForm = 1e-10;

    // A diagonal dominates plainly below this ratio. A semidefinite matrix is definite once this share of it is added.
    private const double Plainly = 0.99, Lifted = 1e-12;

    /// <summary>Entries that were summed in another order differ by this share.</summary>
    public const double SymmetryTolerance = 64 * Scalar.Epsilon;

    private readonly SearchContext context;
    private readonly InertiaCounter counter;
    private readonly Diagonal?[] diagonals;
    private readonly int?[] signs;

    private HermitianTerms(SearchContext context, ScalarFunction[] functions, Matrix<double>[] matrices)
    {
        (this.context, Functions, Matrices, counter) = (context, functions, matrices, new(context.Workspace));
        Function = context.RequireSplit();
        (diagonals, signs) = (new Diagonal?[matrices.Length], new int?[matrices.Length]);
        Varying = [.. Enumerable.Range(0, functions.Length).Where(i => Varies(functions[i]) && Function.Norms[i] > 0)];
    }

    public SplitFunction Function { get; }

    public ScalarFunction[] Functions { get; }

    public Matrix<double>[] Matrices { get; }

    /// <summary>The terms that depend on z.</summary>
    public int[] Varying { get; }

    /// <summary>Whether T is real, and not only Hermitian.</summary>
    public bool IsReal => Matrices[0].Rows == context.Function.Order;

    /// <summary>Null if T is no formula, or is not Hermitian term by term at a real point.</summary>
    public static HermitianTerms? Of(SearchContext context, double point)
    {
        if (context.Function.Split is not { } split)
            return null;
        Complex[] values = Array.ConvertAll(split.Functions, f => f.Evaluate(point));
        if (!Array.TrueForAll(values, value => Math.Min(Math.Abs(value.Real), Math.Abs(value.Imaginary)) <= InValue * value.Magnitude))
            return null;
        bool[] imaginary = Array.ConvertAll(values, value => Math.Abs(value.Imaginary) > Math.Abs(value.Real));
        bool real = split.HasRealMatrices && !imaginary.Contains(true);
        if (!real && !split.Matrices.Index().All(term => HasRealForm(term.Item, imaginary[term.Index] ? Complex.ImaginaryOne : 1)))
            return null;
        Matrix<double>[] matrices = [.. split.Matrices.Select((matrix, i) => real ? (Matrix<double>)matrix : Embed(matrix, imaginary[i] ? Complex.ImaginaryOne : 1))];
        return (real && split.IsSymmetric) || Array.TrueForAll(matrices, matrix => matrix.IsSymmetric(SymmetryTolerance))
            ? new(context, [.. split.Functions.Select((f, i) => imaginary[i] ? -Complex.ImaginaryOne * f : f)], matrices)
            : null;
    }

    /// <summary>The sign that a term has if it is semidefinite, from its diagonal; 0 if that shows it to be indefinite.</summary>
    public int LikelySign(int term) => DiagonalOf(term).Sign;

    /// <summary>The mean size of the diagonal entries of a term.</summary>
    public double MeanDiagonal(int term) => DiagonalOf(term).Mean;

    /// <summary>Whether the diagonal of a term dominates so clearly that it is definite.</summary>
    public bool IsPlainlyDefinite(int term) => DiagonalOf(term) is { Sign: not 0, Dominance: < Plainly };

    /// <summary>1 or −1 for a term that is semidefinite up to rounding, and otherwise 0. Where the diagonal does not dominate, it takes a factorization.</summary>
    public int Sign(int term)
    {
        Diagonal diagonal = DiagonalOf(term);
        if (diagonal.Sign == 0 || diagonal.Dominance <= 1 + SymmetryTolerance)
            return diagonal.Sign;
        Matrix<double> matrix = Matrices[term];
        Matrix Lift() => Matrix.Diagonal<double>([.. Enumerable.Range(0, matrix.Rows).Select(i => matrix[i, i] == 0 ? diagonal.Mean : Math.Abs(matrix[i, i]))]);
        return signs[term] ??= Count([matrix, Lift()], [diagonal.Sign, Lifted]) == 0 ? diagonal.Sign : 0;
    }

    /// <summary>The number of negative eigenvalues of Σ cᵢ Sᵢ + shift · I, without the copies.</summary>
    public int CountNegative(double[] coefficients, double shift = 0) =>
        (shift == 0 ? Count(Matrices, coefficients) : Count([.. Matrices, Matrix.Identity<double>(Matrices[0].Rows)], [.. coefficients, shift])) / (IsReal ? 1 : 2);

    public double[] Values(double z) => Array.ConvertAll(Functions, f => f.Evaluate(z).Real);

    private static bool Varies(ScalarFunction f) => f.AsRational() is not { Degree: 0 } && f.Nodes().Any(node => node is Variable or UserFunction);

    /// <summary>One product tells nearly every matrix that is not Hermitian.</summary>
    private static bool HasRealForm(Matrix matrix, Complex factor)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(matrix.Rows), y = scratch.Vector<Complex>(matrix.Rows);
        new SeededRandom(1).Fill<Complex>(x);
        matrix.Multiply<Complex>(x, y);
        return Math.Abs((factor * Vectors.Dot<Complex>(x, y)).Imaginary) <= InForm * Vectors.Norm<Complex>(x) * Vectors.Norm<Complex>(y);
    }

    private static Matrix<double> Embed(Matrix matrix, Complex factor)
    {
        SparseMatrix<Complex> sparse = matrix.ToComplex().ToSparse();
        (List<int> rows, List<int> columns, List<double> values) = ([], [], []);
        for (int j = 0; j < sparse.Columns; j++)
        {
            for (int k = sparse.Starts[j]; k < sparse.Starts[j + 1]; k++)
            {
                (int i, Complex entry) = (sparse.RowIndices[k], factor * sparse.Values[k]);
                rows.AddRange(2 * i, 2 * i + 1, 2 * i, 2 * i + 1);
                columns.AddRange(2 * j, 2 * j, 2 * j + 1, 2 * j + 1);
                values.AddRange(entry.Real, entry.Imaginary, -entry.Imaginary, entry.Real);
            }
        }
        return Matrix.FromTriplets<double>(2 * matrix.Rows, 2 * matrix.Rows, [.. rows], [.. columns], [.. values]).Compact();
    }

    private int Count(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> coefficients)
    {
        context.Monitor.CountFactorizations(1);
        return counter.CountNegative(terms, coefficients);
    }

    private Diagonal DiagonalOf(int term) => diagonals[term] ??= Survey(Matrices[term]);

    private static Diagonal Survey(Matrix<double> matrix)
    {
        using var scratch = Scratch.Open();
        Span<int> rowOf = scratch.Vector<int>(matrix.Rows);
        Span<double> valueOf = scratch.Vector<double>(matrix.Rows);
        (double sum, double dominance, bool positive, bool negative) = (0, 0, false, false);
        for (int j = 0; j < matrix.Columns; j++)
        {
            (double middle, double beside) = (0, 0);
            for (int k = matrix.ListColumn(j, rowOf, valueOf) - 1; k >= 0; k--)
                (middle, beside) = rowOf[k] == j ? (valueOf[k], beside) : (middle, beside + Math.Abs(valueOf[k]));
            (sum, positive, negative) = (sum + Math.Abs(middle), positive || middle > 0, negative || middle < 0);
            dominance = Math.Max(dominance, middle == 0 && beside == 0 ? 1 : beside / Math.Abs(middle));
        }
        return new(positive == negative || double.IsInfinity(dominance) ? 0 : positive ? 1 : -1, sum / matrix.Rows, dominance);
    }

    /// <summary>The dominance is the largest ratio of the rest of a column to its diagonal entry.</summary>
    private readonly record struct Diagonal(int Sign, double Mean, double Dominance);
}
