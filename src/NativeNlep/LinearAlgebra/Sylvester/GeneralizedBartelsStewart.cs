namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A X op(B) + C X op(D) = E through two generalized Schur forms (Gardiner, Laub, Amato and Moler, "Solution of the Sylvester
/// matrix equation AXBᵀ + CXDᵀ = E"). The triangular equation S₁ Y S₂ + T₁ Y T₂ = F is halved recursively, on <c>gemm</c>.
/// </summary>
internal sealed class GeneralizedBartelsStewart<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private const int TileSize = 16;
    private readonly Pencil left = new(workspace), right = new(workspace);

    // The equation is kept multiplied by 2 to this power.
    private int exponent;
    private bool factored;

    /// <summary>Returns false if the equation is singular to working precision.</summary>
    public bool Factor(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, ReadOnlyMatrixSpan<T> c, ReadOnlyMatrixSpan<T> d, Op op)
    {
        factored = false;
        left.Load(Op.None, a, c);
        right.Load(op, b, d);
        Cores.For(2, this, static (self, side) => self.Decompose(side));

        // Each factor now has entries near 1, so the two terms get their sizes back, relative to the larger.
        int first = left.FirstExponent + right.FirstExponent, second = left.SecondExponent + right.SecondExponent;
        exponent = Math.Min(first, second);
        left.Weigh(Math.ScaleB(1, exponent - first), Math.ScaleB(1, exponent - second));
        return factored = IsRegular();
    }

    public void Solve(ReadOnlyMatrixSpan<T> e, MatrixSpan<T> x)
    {
        if (!factored)
            throw new InvalidOperationException("Factor the coefficients before solving.");
        int m = left.First.Rows, n = right.First.Rows;
        Check.Shape(e, m, n);
        Check.Shape<T>(x, m, n);
        Check.Finite(e, "E");
        using var scratch = Scratch.Open();
        MatrixSpan<T> half = scratch.Matrix<T>(m, n), y = scratch.Copy(e);
        double unit = Dense.ScaleToUnit(Dense.Largest(e));

        Dense.Scale(Scalar.From<T>(unit), y);
        Dense.Multiply(Op.Adjoint, Op.None, left.Q.View, y, half);
        Dense.Multiply(half, right.Z.View, y);
        SolveTriangular(new(left.First.View, left.Second.View), new(right.First.View, right.Second.View), y);
        Dense.Multiply(left.Z.View, y, half);
        Dense.Multiply(Op.None, Op.Adjoint, half, right.Q.View, y);
        SylvesterScaling.Restore(y, exponent - Math.ILogB(unit), 1, x);
    }

    private void Decompose(int side)
    {
        workspace.StopIfCancelled();
        (side == 0 ? left : right).Decompose();
    }

    private static void SolveTriangular(Forms rows, Forms columns, MatrixSpan<T> y)
    {
        if (y.Rows <= TileSize && y.Columns <= TileSize)
        {
            SolveTile(rows, columns, y);
        }
        else if (y.Rows >= y.Columns)
        {
            int half = SchurForm.Boundary(rows.S, y.Rows / 2);
            SolveTriangular(rows[half.., half..], columns, y[half.., ..]);
            Subtract(rows[..half, half..], y[half.., ..], columns, y[..half, ..]);
            SolveTriangular(rows[..half, ..half], columns, y[..half, ..]);
        }
        else
        {
            int half = SchurForm.Boundary(columns.S, y.Columns / 2);
            SolveTriangular(rows, columns[..half, ..half], y[.., ..half]);
            Subtract(rows, y[.., ..half], columns[..half, half..], y[.., half..]);
            SolveTriangular(rows, columns[half.., half..], y[.., half..]);
        }
    }

    /// <summary>F ← F − S₁ Y S₂ − T₁ Y T₂.</summary>
    private static void Subtract(Forms rows, ReadOnlyMatrixSpan<T> y, Forms columns, MatrixSpan<T> f)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> half = scratch.Matrix<T>(y.Rows, f.Columns);
        Dense.Multiply(y, columns.S, half);
        Dense.Multiply(Op.None, Op.None, -T.One, rows.S, half, T.One, f);
        Dense.Multiply(y, columns.U, half);
        Dense.Multiply(Op.None, Op.None, -T.One, rows.U, half, T.One, f);
    }

    /// <summary>Substitutes block by block, from the lower left corner.</summary>
    private static void SolveTile(Forms rows, Forms columns, MatrixSpan<T> y)
    {
        for (int j = 0, width; j < y.Columns; j += width)
        {
            width = SchurForm.StartsPair(columns.S, j) ? 2 : 1;
            Range block = j..(j + width);
            for (int end = y.Rows, i; end > 0; end = i)
            {
                i = SchurForm.StartsPair(rows.S, end - 2) ? end - 2 : end - 1;
                SolveBlock(rows[i..end, i..end], columns[block, block], y[i..end, block]);
                for (int c = j; c < j + width; c++)
                {
                    for (int r = i; r < end; r++)
                    {
                        (T first, T second) = (T.Zero, T.Zero);
                        for (int k = j; k < j + width; k++)
                            (first, second) = (first + y[r, k] * columns.S[k, c], second + y[r, k] * columns.U[k, c]);
                        Vectors.Add(-first, rows.S.Column(r)[..i], y.Column(c));
                        Vectors.Add(-second, rows.U.Column(r)[..i], y.Column(c));
                    }
                }
            }
            if (j + width < y.Columns)
                Subtract(rows, y[.., block], columns[block, (j + width)..], y[.., (j + width)..]);
        }
    }

    /// <summary>Gaussian elimination with partial pivoting on the Kronecker form of a block with up to four unknowns.</summary>
    private static void SolveBlock(Forms rows, Forms columns, MatrixSpan<T> y)
    {
        int m = y.Rows, n = m * y.Columns;

        // Each equation is a column here, with its right-hand side last.
        var system = new MatrixSpan<T>(stackalloc T[20], n + 1, n);
        for (int e = 0; e < n; e++)
        {
            for (int u = 0; u < n; u++)
                system[u, e] = rows.S[e % m, u % m] * columns.S[u / m, e / m] + rows.U[e % m, u % m] * columns.U[u / m, e / m];
            system[n, e] = y[e % m, e / m];
        }
        for (int k = 0; k < n; k++)
        {
            int pivot = k;
            for (int e = k + 1; e < n; e++)
                pivot = Scalar.Abs1(system[k, e]) > Scalar.Abs1(system[k, pivot]) ? e : pivot;
            for (int u = k; u <= n; u++)
                (system[u, k], system[u, pivot]) = (system[u, pivot], system[u, k]);
            for (int e = k + 1; e < n; e++)
                Vectors.Add(-system[k, e] / system[k, k], system.Column(k)[(k + 1)..], system.Column(e)[(k + 1)..]);
        }
        for (int k = n - 1; k >= 0; k--)
        {
            T sum = system[n, k];
            for (int u = k + 1; u < n; u++)
                sum -= system[u, k] * y[u % m, u / m];
            y[k % m, k / m] = sum / system[k, k];
        }
    }

    /// <summary>The equation's pivots are α₁α₂ + β₁β₂; each must stand clear of the rounding errors in its four factors.</summary>
    private bool IsRegular()
    {
        (double s1, double t1) = (Vectors.Norm<T>(left.First.Span), Vectors.Norm<T>(left.Second.Span));
        (double s2, double t2) = (Vectors.Norm<T>(right.First.Span), Vectors.Norm<T>(right.Second.Span));
        for (int i = 0; i < left.First.Rows; i++)
        {
            (Complex alpha1, T beta1) = (left.Alpha.Span[i], left.Beta.Span[i]);
            for (int j = 0; j < right.First.Rows; j++)
            {
                (Complex alpha2, T beta2) = (right.Alpha.Span[j], right.Beta.Span[j]);
                double error = s1 * Scalar.Abs1(alpha2) + s2 * Scalar.Abs1(alpha1) + t1 * Scalar.Abs1(beta2) + t2 * Scalar.Abs1(beta1);
                if (Scalar.Abs1(alpha1 * alpha2 + Scalar.ToComplex(beta1 * beta2)) <= 4 * Scalar.Epsilon * error)
                    return false;
            }
        }
        return true;
    }

    /// <summary>Matching blocks of the quasi-triangular and the triangular factor.</summary>
    private readonly ref struct Forms(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> u)
    {
        public readonly ReadOnlyMatrixSpan<T> S = s, U = u;

        public Forms this[Range rows, Range columns] => new(S[rows, columns], U[rows, columns]);
    }

    private sealed class Pencil(Workspace workspace)
    {
        // A zero matrix must not decide the scale of the equation.
        private const int ExponentOfZero = 10_000;

        public readonly NativeMatrix<T> First = workspace.Matrix<T>(), Second = workspace.Matrix<T>(), Q = workspace.Matrix<T>(), Z = workspace.Matrix<T>();
        public readonly NativeMatrix<T> Beta = workspace.Matrix<T>();
        public readonly NativeMatrix<Complex> Alpha = workspace.Matrix<Complex>();
        public int FirstExponent, SecondExponent;

        public void Load(Op op, ReadOnlyMatrixSpan<T> first, ReadOnlyMatrixSpan<T> second)
        {
            FirstExponent = LoadScaled(op, first, First);
            SecondExponent = LoadScaled(op, second, Second);
        }

        public void Decompose()
        {
            int n = First.Rows;
            Lapack.Gges(First.View, Second.View, Alpha.Resize(n), Beta.Resize(n), Q.Reshape(n, n), Z.Reshape(n, n));
        }

        public void Weigh(double first, double second)
        {
            Vectors.Scale(first, Scalar.Parts(First.Span));
            Vectors.Scale(first, Scalar.Parts(Alpha.Span));
            Vectors.Scale(second, Scalar.Parts(Second.Span));
            Vectors.Scale(second, Scalar.Parts(Beta.Span));
        }

        private static int LoadScaled(Op op, ReadOnlyMatrixSpan<T> source, NativeMatrix<T> destination)
        {
            Dense.Copy(op, source, destination.Reshape(source.Rows, source.Rows));
            double size = Dense.Largest(source), unit = Dense.ScaleToUnit(size);
            Vectors.Scale(unit, Scalar.Parts(destination.Span));
            return size > 0 ? Math.ILogB(unit) : ExponentOfZero;
        }
    }
}
