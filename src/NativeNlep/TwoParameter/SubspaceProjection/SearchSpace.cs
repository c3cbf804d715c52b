using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The test space W of a projection on V.</summary>
internal enum Projection
{
    /// <summary>W = V.</summary>
    Ritz,

    /// <summary>W = Â V, which keeps spurious values away from an interior target.</summary>
    Harmonic,

    /// <summary>W = Â⁻ᴴ V, which keeps the rounding errors of a large A out of the last digits.</summary>
    ShiftInverted,
}

/// <summary>The subspace of one equation in <see cref="SubspaceProjectionMethod{T}"/>, and all that is done with it.</summary>
internal sealed class SearchSpace<T>(Workspace workspace, ShiftedEquations<T> shifted, int index) where T : unmanaged, INumberBase<T>
{
    // A new direction with less than this share outside the space is rounding error.
    private const double Dependent = 1e-11;

    // Making the columns orthogonal again magnifies what one solve has left of a penalty.
    private const int Purifications = 2;

    private readonly NativeMatrix<T> basis = workspace.Matrix<T>();
    private Equation equation;

    public int Size => basis.Columns;

    public bool IsWhole => Size == equation.Order;

    /// <summary>The equation projected on the space.</summary>
    public Equation Projected { get; private set; }

    // Long vectors are worked on a few at a time, which bounds the temporaries.
    private int Batch => Math.Clamp((1 << 19) / equation.Order, 8, 128);

    /// <summary>Starts from one vector, made smooth by a step of inverse iteration.</summary>
    public void Start(in Equation equation, int seed)
    {
        using var scratch = Scratch.Open();
        this.equation = equation;
        MatrixSpan<T> random = scratch.Matrix<T>(equation.Order, 1);
        new SeededRandom(seed + index).Fill(random);
        equation.B.Multiply(random, basis.Reshape(equation.Order, 1));
        shifted.Solve(index, basis.View);
        if (!(Vectors.Normalize(basis.Span) is > 0 and < double.PositiveInfinity))
            Vectors.Normalize(basis.Assign(random).Column(0));
    }

    /// <summary>Lines 3 and 4. With <paramref name="fill"/>, random vectors make up for a Krylov space that ends early.</summary>
    public void Expand(int steps, int most, bool fill, ConvergenceMonitor monitor)
    {
        int kept = Size, room = Math.Clamp(most, kept, equation.Order);
        MatrixSpan<T> columns = basis.Reshape(equation.Order, room, keep: true);
        int size = BlockKrylovExpansion.Expand(equation, shifted, index, columns, kept, steps, dropBelow: Dependent, monitor);
        var random = new SeededRandom(monitor.Options.Seed + size);
        if (fill)
            GramSchmidt.Randomize(columns, size, ref random);
        basis.Reshape(equation.Order, fill ? room : size, keep: true);
        for (int pass = 0; pass < Purifications && fill && equation.Typical.IsStiff && !IsWhole; pass++)
            Purify(monitor);
    }

    /// <summary>Forms Wᴴ A V, Wᴴ B V and Wᴴ C V.</summary>
    public void Project(Projection projection)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> test = basis.View;
        if (projection == Projection.ShiftInverted)
        {
            // Â⁻¹A = I + σ Â⁻¹B + τ Â⁻¹C, so A is never applied.
            Matrix<T> b = Project(equation.B, test, invert: true), c = Project(equation.C, test, invert: true);
            var entries = new T[Size * Size];
            var a = new MatrixSpan<T>(entries, Size, Size);
            Dense.SetIdentity(a);
            b.AddTo(shifted.Sigma, a);
            c.AddTo(shifted.Tau, a);
            Projected = new(Matrix.View(entries, Size, Size), b, c);
            return;
        }
        if (projection == Projection.Harmonic && !IsWhole)
        {
            var random = new SeededRandom(index);
            test = scratch.Matrix<T>(equation.Order, Size);
            equation.Apply(shifted.Sigma, shifted.Tau, basis.View, test);
            GramSchmidt.Extend(test, 0, scratch.Matrix<T>(Size, Size), ref random);
        }
        Projected = new(Project(equation.A, test), Project(equation.B, test), Project(equation.C, test));
    }

    /// <summary>
    /// From a far shift a Krylov space soon takes in the unknowns that a penalty holds, whose rounding errors would
    /// scatter spurious Ritz values around the spectrum. A further solve removes them.
    /// </summary>
    private void Purify(ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        equation.B.Multiply<T>(scratch.Copy<T>(basis.View), basis.View);
        shifted.Solve(index, basis.View);
        monitor.CountApplications(Size);
        basis.Reshape(equation.Order, BlockKrylovExpansion.Append(basis.View, 0, Dependent), keep: true);
    }

    /// <summary>Raises each error to ‖x − Â⁻¹((λ − σ) B + (μ − τ) C) x‖ for x = V c, the residual on the shift-inverted equation, where that is larger.</summary>
    public void MeasureErrors(EigenpairSet ritz, Span<double> errors)
    {
        (Complex sigma, Complex tau) = (Scalar.ToComplex(shifted.Sigma), Scalar.ToComplex(shifted.Tau));
        for (int first = 0; first < errors.Length; first += Batch)
        {
            // The real and imaginary parts go through real matrices as columns of their own.
            using var scratch = Scratch.Open();
            int count = Math.Min(Batch, errors.Length - first);
            Span<int> owners = scratch.Vector<int>(2 * count);
            MatrixSpan<T> terms = scratch.Matrix<T>(Size, 6 * count);
            int columns = 0;
            for (int k = first; k < first + count; k++)
            {
                for (int part = 0; part < Parts(ritz, k); part++, owners[columns++] = k)
                {
                    for (int term = 0; term < 3; term++)
                        TakePart(term == 0 ? sigma - ritz[k].Lambda : term == 1 ? tau - ritz[k].Mu : 1, Coordinates(ritz, k), part, terms.Column(term * 2 * count + columns));
                }
            }
            MatrixSpan<T> x = scratch.Matrix<T>(equation.Order, columns), residuals = scratch.Matrix<T>(equation.Order, columns);
            for (int term = 0; term < 3; term++)
            {
                Dense.Multiply(basis.View, terms[.., (term * 2 * count)..(term * 2 * count + columns)], x);
                if (term < 2)
                    (term == 0 ? equation.B : equation.C).Multiply(Op.None, T.One, x, term == 0 ? T.Zero : T.One, residuals);
            }
            shifted.Solve(index, residuals);
            Dense.Add(T.One, x, residuals);
            for (int j = 0; j < columns; j++)
                errors[owners[j]] = Math.Max(errors[owners[j]], Vectors.Norm<T>(residuals.Column(j)));
        }
    }

    /// <summary>Line 11: shrinks the space to the span of the Ritz vectors, which many share, and gives them their new coordinates.</summary>
    /// <returns>The coordinates, a column for each Ritz vector.</returns>
    public Complex[] Restart(EigenpairSet ritz, double dropBelow)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> vectors = scratch.Matrix<T>(Size, 2 * ritz.Count);
        int columns = 0, size = Size;
        for (int k = 0; k < ritz.Count; k++)
        {
            for (int part = 0; part < Parts(ritz, k); part++)
                TakePart(1, Coordinates(ritz, k), part, vectors.Column(columns++));
        }
        int most = Math.Min(size, columns), rank = 1;
        MatrixSpan<T> u = scratch.Matrix<T>(size, most);
        Span<double> singularValues = scratch.Vector<double>(most);
        Lapack.Gesdd(vectors[.., ..columns], singularValues, u, scratch.Matrix<T>(most, columns));
        while (rank < most && singularValues[rank] > dropBelow)
            rank++;

        // The weakest directions are those that an expansion adds most to, so they go first, in case it runs out of room.
        Dense.ReverseColumns(u[.., ..rank]);
        Dense.Rotate(basis.View, u[.., ..rank]);
        basis.Reshape(equation.Order, rank, keep: true);
        var coordinates = new Complex[rank * ritz.Count];
        for (int k = 0; k < ritz.Count; k++)
            Dense.Apply<T, Complex>(Op.Adjoint, 1, u[.., ..rank], Coordinates(ritz, k), 0, coordinates.AsSpan(k * rank, rank));
        return coordinates;
    }

    /// <summary>x ← V c.</summary>
    public void Lift(ReadOnlySpan<Complex> coordinates, Span<Complex> x)
    {
        using var scratch = Scratch.Open();
        if (Scalar.IsComplex<T>() || !Vectors.IsReal(coordinates))
        {
            Dense.Apply<T, Complex>(Op.None, 1, basis.View, coordinates, 0, x);
            return;
        }
        Span<T> real = scratch.Vector<T>(Size), lifted = scratch.Vector<T>(x.Length);
        Vectors.Convert(coordinates, real);
        Dense.Multiply<T>(basis.View, real, lifted);
        Vectors.Convert<T, Complex>(lifted, x);
    }

    private static void TakePart(Complex factor, ReadOnlySpan<Complex> source, int part, Span<T> destination)
    {
        for (int i = 0; i < source.Length; i++)
            destination[i] = part == 0 ? Scalar.From<T>(factor * source[i]) : Scalar.From<T>((factor * source[i]).Imaginary);
    }

    private Span<Complex> Coordinates(EigenpairSet ritz, int k) => index == 0 ? ritz.X(k) : ritz.Y(k);

    private int Parts(EigenpairSet ritz, int k) => Scalar.IsComplex<T>() || (Vectors.IsReal([ritz[k].Lambda, ritz[k].Mu]) && Vectors.IsReal(Coordinates(ritz, k))) ? 1 : 2;

    private Matrix<T> Project(Matrix matrix, ReadOnlyMatrixSpan<T> test, bool invert = false)
    {
        using var scratch = Scratch.Open();
        var entries = new T[Size * Size];
        MatrixSpan<T> projected = new(entries, Size, Size), images = scratch.Matrix<T>(equation.Order, Math.Min(Size, Batch));
        for (int first = 0; first < Size; first += images.Columns)
        {
            int count = Math.Min(images.Columns, Size - first);
            matrix.Multiply(basis.View[.., first..(first + count)], images[.., ..count]);
            if (invert)
                shifted.Solve(index, images[.., ..count]);
            Dense.Multiply(Op.Adjoint, Op.None, test, images[.., ..count], projected[.., first..(first + count)]);
        }
        return Matrix.View(entries, Size, Size);
    }
}
