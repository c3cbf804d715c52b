using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>A Ritz value θ ≈ 1 / (μ − τ) of the deflated operator.</summary>
/// <param name="Theta">The value.</param>
/// <param name="Residual">Its residual in the projected problem, relative to |θ|.</param>
/// <param name="Position">Its place in the Schur form.</param>
internal readonly record struct RitzValue(Complex Theta, double Residual, int Position)
{
    /// <summary>The distance of μ from the shift.</summary>
    public double Distance => 1 / Theta.Magnitude;

    /// <summary>Whether its eigenpair has been found, so that the iteration has no more use for it.</summary>
    public bool Spent { get; init; }
}

/// <summary>The iterates zⱼ = vec(U Dⱼ Vᵀ), kept as their cores Dⱼ. V and U are the bases of the two factor spaces.</summary>
internal sealed class LowRankIterates<T>(Workspace workspace, FactorSpace<T> first, FactorSpace<T> second, HotellingDeflation<T> deflation, int seed)
    where T : unmanaged, INumberBase<T>
{
    // In the truncation, the last Ritz vector counts this much beside the first.
    private const double LastWeight = 1e-2;

    private readonly ProjectedSylvester<T> sylvester = new(workspace, first, second);
    private readonly NativeMatrix<T> form = workspace.Matrix<T>(), cores = workspace.Matrix<T>(), images = workspace.Matrix<T>();
    private readonly NativeMatrix<RitzValue> ritz = workspace.Matrix<RitzValue>();
    private SeededRandom random = new(~(long)seed);

    /// <summary>The Ritz values of the last step, nearest the shift first.</summary>
    public Span<RitzValue> Ritz => ritz.Span;

    private int Order => first.Size * second.Size;

    public void Clear() => cores.Reshape(0, 0);

    /// <summary>Carries the iterates into the expanded spaces, and makes up their number with random ones. Returns false if the shift must move.</summary>
    public bool TryEmbed(int count)
    {
        using var scratch = Scratch.Open();
        ReadOnlyMatrixSpan<T> v = first.Embedding, u = second.Embedding;
        MatrixSpan<T> half = scratch.Matrix<T>(u.Columns, v.Rows), w = images.Reshape(Order, Math.Min(count, Order - deflation.Count));
        int carried = Math.Min(cores.Columns, w.Columns);
        for (int j = 0; j < carried; j++)
        {
            // Uᴴ D V̄ is the transpose of Vᴴ (Uᴴ D)ᵀ.
            using var inner = Scratch.Open();
            MatrixSpan<T> transposed = inner.Matrix<T>(v.Columns, u.Columns);
            Dense.Multiply(Op.Adjoint, Op.None, u, new(cores.View.Column(j), u.Rows, v.Rows), half);
            Dense.Multiply(Op.Adjoint, Op.Transpose, v, half, transposed);
            Dense.Copy(Op.Transpose, transposed, new MatrixSpan<T>(w.Column(j), u.Columns, v.Columns));
        }
        random.Fill(w[.., carried..]);
        for (int j = 0; j < w.Columns; j++)
            deflation.Apply(w.Column(j));
        return sylvester.TryBind();
    }

    /// <summary>Z ← the orthonormalised W, and W ← P S Z. Returns false if that overflows.</summary>
    public bool Step()
    {
        using var scratch = Scratch.Open();
        int count = images.Columns;
        MatrixSpan<T> z = cores.Assign(images.View), unused = scratch.Matrix<T>(count, count);
        for (int done = 0, end; done < count; done = end)
        {
            end = Math.Min(done + 8, count);
            GramSchmidt.Extend(z[.., ..end], done, unused[..end, done..end], ref random);
        }
        Cores.For(count, this, static (self, j) => self.Apply(j));
        return double.IsFinite(Dense.Largest<T>(images.View));
    }

    /// <summary>Finds the eigenpairs (θ, q) of ZᴴW, and overwrites W with the vectors W q.</summary>
    public void RayleighRitz()
    {
        using var scratch = Scratch.Open();
        int count = images.Columns;
        MatrixSpan<T> z = cores.View, w = images.View, q = scratch.Matrix<T>(count, count);
        Dense.Multiply(Op.Adjoint, Op.None, z, w, form.Reshape(count, count));
        MatrixSpan<T> residuals = scratch.Copy<T>(w);
        Dense.Multiply(Op.None, Op.None, -T.One, z, form.View, T.One, residuals);
        Lapack.Gees(form.View, scratch.Vector<Complex>(count), q);
        Lapack.Trevc(Side.Right, form.View, q, backTransform: true);
        Dense.Rotate(residuals, q);
        Dense.Rotate(w, q);

        ritz.Resize(count);
        for (int i = 0; i < count; i++)
        {
            Complex theta = SchurForm.Eigenvalue<T>(form.View, i);
            Ritz[i] = new(theta, Norm(residuals, i) / (theta.Magnitude * Norm(q, i)), i);
        }
        Ritz.Sort(static (a, b) => (a.Distance, a.Position).CompareTo((b.Distance, b.Position)));
    }

    /// <summary>Whether a Ritz value is the second of a conjugate pair in real arithmetic.</summary>
    public bool IsMirror(in RitzValue value) => SchurForm.StartsPair<T>(form.View, value.Position - 1);

    /// <summary>The core of a Ritz vector.</summary>
    public void Vector(in RitzValue value, Span<Complex> core) => SchurForm.Eigenvector<T, Complex>(form.View, images.View, value.Position, core);

    /// <summary>
    /// Shrinks each space to the dominant singular vectors of the cores side by side, and projects the Ritz vectors that are still of use on them.
    /// A space that is whole stays so.
    /// </summary>
    public void Truncate(int rank)
    {
        using var scratch = Scratch.Open();
        int m1 = first.Size, m2 = second.Size, count = 0;
        MatrixSpan<T> live = scratch.Matrix<T>(Order, Ritz.Length), v = scratch.Matrix<T>(m1, m1), u = scratch.Matrix<T>(m2, m2);
        v.Clear();
        u.Clear();
        foreach (RitzValue value in Ritz)
        {
            if (value.Spent)
                continue;
            var core = new MatrixSpan<T>(live.Column(count), m2, m1);
            images.View.Column(value.Position).CopyTo(live.Column(count));
            Vectors.Normalize(live.Column(count));
            T weight = Scalar.From<T>(Math.Pow(LastWeight, 2.0 * count++ / Ritz.Length));
            Dense.Multiply(Op.Adjoint, Op.None, weight, core, core, T.One, v);
            Dense.Multiply(Op.None, Op.Adjoint, weight, core, core, T.One, u);
        }
        v = Dominant(v, first.IsWhole ? m1 : rank);
        u = Dominant(u, second.IsWhole ? m2 : rank);

        MatrixSpan<T> half = scratch.Matrix<T>(u.Columns, m1);
        cores.Reshape(u.Columns * v.Columns, count);
        for (int j = 0; j < count; j++)
        {
            Dense.Multiply(Op.Adjoint, Op.None, u, new(live.Column(j), m2, m1), half);
            Dense.Multiply(half, v, new MatrixSpan<T>(cores.View.Column(j), u.Columns, v.Columns));
        }

        // The rows of a core hold the first factor, so its right singular vectors are the conjugates of that.
        for (int j = 0; j < v.Columns; j++)
            Vectors.Conjugate(v.Column(j));
        first.Truncate(v);
        second.Truncate(u);
    }

    private static MatrixSpan<T> Dominant(MatrixSpan<T> gram, int rank)
    {
        using var scratch = Scratch.Open();
        Lapack.Syevd(Triangle.Upper, gram, scratch.Vector<double>(gram.Rows));
        Dense.ReverseColumns(gram);
        return gram[.., ..Math.Min(rank, gram.Columns)];
    }

    private void Apply(int j)
    {
        sylvester.Apply(cores.View.Column(j), images.View.Column(j));
        deflation.Apply(images.View.Column(j));
    }

    /// <summary>The norm of a vector among columns that are stored like the eigenvectors of the Schur form.</summary>
    private double Norm(ReadOnlyMatrixSpan<T> stored, int position)
    {
        int other = SchurForm.StartsPair<T>(form.View, position) ? position + 1 : SchurForm.StartsPair<T>(form.View, position - 1) ? position - 1 : -1;
        return double.Hypot(Vectors.Norm(stored.Column(position)), other < 0 ? 0 : Vectors.Norm(stored.Column(other)));
    }
}
