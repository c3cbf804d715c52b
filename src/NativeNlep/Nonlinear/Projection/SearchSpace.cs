using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// An orthonormal search space V, with a test space W that may differ from it, and the projections Wᴴ Aᵢ V, which grow by a row and
/// a column with each vector. A real space takes a complex vector as its two parts. A black box is projected anew at each z.
/// </summary>
/// <typeparam name="T">May be <see cref="double"/> if all matrices are real.</typeparam>
internal sealed class SearchSpace<T> : ProjectedProblem where T : unmanaged, INumberBase<T>
{
    // What is left of a vector below this share of its norm is rounding error.
    private const double Dependent = 1e-14;

    private readonly NativeMatrix<T> search, test, terms;
    private readonly SplitFunction? split;
    private readonly Matrix[] matrices;
    private readonly bool mirrors;
    private int capacity;

    /// <param name="context">What the search works with.</param>
    /// <param name="expectedSize">The columns to make room for at once. The space grows beyond them if it must.</param>
    /// <param name="twoSided">Whether W is a space of its own, as for harmonic or two-sided extraction.</param>
    public SearchSpace(SearchContext context, int expectedSize, bool twoSided = false) : base(context)
    {
        split = context.Function.Split;
        matrices = split?.Matrices ?? [];
        (search, terms) = (context.Workspace.Matrix<T>(), context.Workspace.Matrix<T>());
        test = twoSided ? context.Workspace.Matrix<T>() : search;
        mirrors = !twoSided && !Scalar.IsComplex<T>() && context.Function.IsSymmetric;
        Reserve(Math.Min(expectedSize, Order) + 1);
    }

    public int Order => Context.Function.Order;

    public bool IsTwoSided => test != search;

    /// <summary>V.</summary>
    public ReadOnlyMatrixSpan<T> Basis => search.View[.., ..Size];

    /// <summary>W.</summary>
    public ReadOnlyMatrixSpan<T> TestBasis => test.View[.., ..Size];

    /// <summary>Wᴴ Aᵢ V.</summary>
    public ReadOnlyMatrixSpan<T> Term(int i) => Stored(i)[..Size, ..Size];

    /// <summary>
    /// Adds v to V and w to W, and returns the number of new columns, which is 0 if V holds v already.
    /// Without a w, the new column of V serves for it. A w that W holds already gives way to a random vector.
    /// </summary>
    public int Add<TVector>(ReadOnlySpan<TVector> v, ReadOnlySpan<TVector> w = default) where TVector : unmanaged
    {
        (int before, double norm) = (Size, Vectors.Norm(v));
        for (int part = 0; part < Parts(v) && Size < Order && double.IsFinite(norm); part++)
        {
            Reserve(Size + 1);
            CopyPart(v, part, search.View.Column(Size));
            double left = Orthonormalize(search.View[.., ..(Size + 1)]);
            if (!(left > Dependent * norm))
                continue;
            if (IsTwoSided)
            {
                if (w.IsEmpty)
                    search.View.Column(Size).CopyTo(test.View.Column(Size));
                else
                    CopyPart(w, part, test.View.Column(Size));
                OrthonormalizeOrReplace(test.View[.., ..(Size + 1)]);
            }
            Project(Size++);
        }
        return Size - before;
    }

    /// <summary>x ← V y. The vector may be real if V and y are.</summary>
    public void Lift<TVector>(ReadOnlySpan<Complex> y, Span<TVector> x) where TVector : unmanaged, INumberBase<TVector> => Combine(Basis, y, x);

    /// <summary>x ← W y.</summary>
    public void LiftLeft<TVector>(ReadOnlySpan<Complex> y, Span<TVector> x) where TVector : unmanaged, INumberBase<TVector> => Combine(TestBasis, y, x);

    /// <summary>Locks an eigenpair that is no Ritz pair of this space, after adding its vector.</summary>
    public void Lock(Complex value, ReadOnlySpan<Complex> x)
    {
        Add(x);
        var y = new Complex[Size];
        Dense.Apply<T, Complex>(Op.Adjoint, 1, Basis, x, 0, y.AsSpan());
        Vectors.Normalize<Complex>(y);
        Locked.Add(new(value, y));
    }

    /// <summary>Empties the spaces, and forgets what was locked.</summary>
    public void Clear()
    {
        Size = 0;
        Locked.Clear();
    }

    /// <summary>Shrinks V to the locked vectors and the given ones, and returns those in the new basis. All other coordinates become invalid.</summary>
    /// <param name="kept">The pairs to keep beside the locked ones.</param>
    /// <param name="left">
    /// For a two-sided space, the coordinates in W that go with a pair: by default its left Ritz vector; for W = T(τ) V they are P(τ) y.
    /// </param>
    public List<RitzPair> Restart(IReadOnlyList<RitzPair> kept, Func<RitzPair, Complex[]>? left = null)
    {
        RitzPair[] pairs = [.. Locked, .. kept];
        Complex[][] lefts = IsTwoSided ? [.. pairs.Select(left ?? Left)] : [];
        using var scratch = Scratch.Open();
        MatrixSpan<T> q = scratch.Matrix<T>(Size, Size), z = IsTwoSided ? scratch.Matrix<T>(Size, Size) : q, half = scratch.Matrix<T>(Size, Size);
        Span<Complex> y = scratch.Vector<Complex>(Size);
        int size = 0;
        for (int j = 0; j < pairs.Length; j++)
        {
            pairs[j].CopyTo(y);
            for (int part = 0; part < Parts<Complex>(y) && size < Size; part++)
            {
                CopyPart<Complex>(y, part, q.Column(size));
                if (!(Orthonormalize(q[.., ..(size + 1)]) > Dependent))
                    continue;
                if (IsTwoSided)
                {
                    CopyPart<Complex>(lefts[j], part, z.Column(size));
                    OrthonormalizeOrReplace(z[.., ..(size + 1)]);
                }
                size++;
            }
        }
        for (int j = 0; j < pairs.Length; j++)
        {
            pairs[j].CopyTo(y);
            pairs[j] = pairs[j] with { Coordinates = new Complex[size] };
            Dense.Apply<T, Complex>(Op.Adjoint, 1, q[.., ..size], y, 0, pairs[j].Coordinates.AsSpan());
        }
        for (int i = 0; i < matrices.Length && size > 0; i++)
        {
            Dense.Multiply<T>(Term(i), q[.., ..size], half[.., ..size]);
            Dense.Multiply<T>(Op.Adjoint, Op.None, z[.., ..size], half[.., ..size], Stored(i)[..size, ..size]);
        }
        if (size > 0)
            Dense.Rotate<T>(search.View[.., ..Size], q[.., ..size]);
        if (size > 0 && IsTwoSided)
            Dense.Rotate<T>(test.View[.., ..Size], z[.., ..size]);
        Size = size;
        for (int j = 0; j < Locked.Count; j++)
            Locked[j] = pairs[j];
        return [.. pairs.Skip(Locked.Count)];
    }

    public override void Evaluate<TEntry>(Complex z, int derivative, MatrixSpan<TEntry> p)
    {
        using var scratch = Scratch.Open();
        if (split is null)
        {
            MatrixSpan<T> image = scratch.Matrix<T>(Order, Size), small = scratch.Matrix<T>(Size, Size);
            Context.Function.Apply(z, derivative, Basis, image);
            Dense.Multiply<T>(Op.Adjoint, Op.None, TestBasis, image, small);
            Dense.Convert<T, TEntry>(small, p);
            return;
        }
        Span<Complex> values = scratch.Vector<Complex>(matrices.Length);
        Span<TEntry> column = scratch.Vector<TEntry>(Size);
        split.Coefficients(z, derivative, values);
        p.Clear();
        for (int i = 0; i < values.Length; i++)
        {
            for (int j = 0; j < Size && values[i] != 0; j++)
            {
                Vectors.Convert(Term(i).Column(j), column);
                Vectors.Add<TEntry>(Scalar.From<TEntry>(values[i]), column, p.Column(j));
            }
        }
    }

    public override MatrixFunction AsFunction()
    {
        if (split is not null)
            return new SplitFunction(split.Functions, [.. matrices.Select((_, i) => Matrix.FromColumns(Term(i)))]);
        return new BlackBoxFunction(new(Size)
        {
            Evaluate = z =>
            {
                var entries = new Complex[Size * Size];
                Evaluate(z, 0, new MatrixSpan<Complex>(entries, Size, Size));
                return Matrix.View(entries, Size, Size);
            },
        });
    }

    private static int Parts<TVector>(ReadOnlySpan<TVector> v) where TVector : unmanaged =>
        Scalar.IsComplex<T>() || !Scalar.IsComplex<TVector>() || Vectors.IsReal(Dense.As<TVector, Complex>(v).Column(0)) ? 1 : 2;

    /// <summary>Copies the vector, or for a real space its real (0) or imaginary (1) part.</summary>
    private static void CopyPart<TVector>(ReadOnlySpan<TVector> v, int part, Span<T> column) where TVector : unmanaged
    {
        if (part == 0)
            Vectors.Convert(v, column);
        for (int i = 0; part == 1 && i < v.Length; i++)
            column[i] = Scalar.From<T>(Scalar.ToComplex(v[i]).Imaginary);
    }

    private static void Combine<TVector>(ReadOnlyMatrixSpan<T> basis, ReadOnlySpan<Complex> y, Span<TVector> x) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        Span<TVector> weights = scratch.Vector<TVector>(y.Length);
        Vectors.Convert(y, weights);
        Dense.Apply<T, TVector>(Op.None, TVector.One, basis[.., ..y.Length], weights, TVector.Zero, x);
    }

    /// <summary>Makes the last column orthonormal to the others, and returns the norm of what was left of it.</summary>
    private static double Orthonormalize(MatrixSpan<T> basis)
    {
        using var scratch = Scratch.Open();
        Span<T> last = basis.Column(basis.Columns - 1), unused = scratch.Vector<T>(basis.Columns - 1);
        unused.Clear();
        double norm = Vectors.Normalize(last);
        GramSchmidt.Project<T>(basis[.., ..^1], last, unused);
        return norm * Vectors.Normalize(last);
    }

    private void OrthonormalizeOrReplace(MatrixSpan<T> basis)
    {
        using var scratch = Scratch.Open();
        GramSchmidt.Extend(basis, basis.Columns - 1, scratch.Matrix<T>(basis.Columns, 1), ref Context.Random);
    }

    private MatrixSpan<T> Stored(int term) => terms.View[.., (term * capacity)..((term + 1) * capacity)];

    /// <summary>Fills column j and row j of every term, in one pass through each basis.</summary>
    private void Project(int j)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> images = scratch.Matrix<T>(Order, matrices.Length), components = scratch.Matrix<T>(j + 1, matrices.Length);
        for (int side = 0; side < 2 && matrices.Length > 0; side++)
        {
            if (side == 0 || !mirrors)
            {
                for (int i = 0; i < matrices.Length; i++)
                    matrices[i].Multiply<T>((side == 0 ? search : test).View.Column(j), images.Column(i), side == 0 ? Op.None : Op.Adjoint);
                GramSchmidt.Measure<T>((side == 0 ? test : search).View[.., ..(j + 1)], images, components);
            }
            for (int i = 0; i < matrices.Length; i++)
            {
                if (side == 0)
                    components.Column(i).CopyTo(Stored(i).Column(j));
                else
                    Dense.Copy<T>(Op.Adjoint, components[..j, i..(i + 1)], Stored(i)[j..(j + 1), ..j]);
            }
        }
    }

    private void Reserve(int columns)
    {
        if (columns <= capacity)
            return;
        using var scratch = Scratch.Open();
        MatrixSpan<T> old = scratch.Copy<T>(terms.View);
        (int before, capacity) = (capacity, Math.Max(columns, Math.Min(capacity * 3 / 2, Order)));
        search.Reshape(Order, capacity, keep: true);
        test.Reshape(Order, capacity, keep: true);
        terms.Reshape(capacity, capacity * matrices.Length);
        for (int i = 0; i < matrices.Length && Size > 0; i++)
            old[..Size, (i * before)..(i * before + Size)].CopyTo(Stored(i)[..Size, ..Size]);
    }
}
