using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>The point μ/ν of the extended plane.</summary>
internal readonly record struct Homogeneous<T>(T Mu, T Nu) where T : unmanaged, INumberBase<T>
{
    public static Homogeneous<T> Infinity => new(T.One, T.Zero);

    public static Homogeneous<T> At(T value) => new(value, T.One);
}

/// <summary>
/// The small part of a rational Krylov decomposition A V K = B V H, where V has one column more than K and H. Whoever holds V,
/// in full or in compact form, follows its rotations. Berljafa and Güttel, "Generalized rational Krylov decompositions with an application
/// to rational approximation".
/// </summary>
internal sealed partial class RationalPencil<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> h = workspace.Matrix<T>(), k = workspace.Matrix<T>();

    // The generalized Schur form of the square parts, with the last rows of H and K turned along below it.
    private readonly NativeMatrix<T> s = workspace.Matrix<T>(), t = workspace.Matrix<T>(), q = workspace.Matrix<T>(), z = workspace.Matrix<T>();
    private readonly NativeMatrix<T> beta = workspace.Matrix<T>(), rotation = workspace.Matrix<T>();
    private readonly NativeMatrix<Complex> alpha = workspace.Matrix<Complex>();

    /// <summary>The columns of H and K.</summary>
    public int Size { get; private set; }

    public int Capacity => h.Columns;

    /// <summary>The leading columns that are an invariant part in generalized Schur form.</summary>
    public int Locked { get; private set; }

    public MatrixSpan<T> H => h.View[..(Size + 1), ..Size];

    public MatrixSpan<T> K => k.View[..(Size + 1), ..Size];

    public void Reset(int capacity)
    {
        h.Reshape(capacity + 1, capacity).Clear();
        k.Reshape(capacity + 1, capacity).Clear();
        (Size, Locked) = (0, 0);
    }

    /// <summary>Makes room for more columns, and keeps those there are.</summary>
    public void Grow(int capacity)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> oldH = scratch.Copy<T>(H), oldK = scratch.Copy<T>(K);
        h.Reshape(capacity + 1, capacity).Clear();
        k.Reshape(capacity + 1, capacity).Clear();
        oldH.CopyTo(H);
        oldK.CopyTo(K);
    }

    /// <summary>Ruhe's continuation vector: of norm 1 and orthogonal to the range of νH − μK, so that the step with this pole cannot fall back into V.</summary>
    public void Continuation(Homogeneous<T> pole, Span<T> continuation)
    {
        using var scratch = Scratch.Open();
        int active = Size - Locked;
        bool lastRowIsZero = true;
        for (int j = Locked; j < Size; j++)
            lastRowIsZero &= Scalar.Abs1(pole.Nu * H[Size, j] - pole.Mu * K[Size, j]) <= 8 * Scalar.Epsilon * Scalar.Abs1(pole.Nu * H[Size, j]);
        continuation[..Size].Clear();
        continuation[Size] = T.One;

        // So it is whenever the pole repeats.
        if (lastRowIsZero)
            return;
        MatrixSpan<T> shifted = scratch.Matrix<T>(active + 1, active + 1);
        Span<T> tau = scratch.Vector<T>(active);
        shifted.Clear();
        Dense.Add<T>(pole.Nu, H[Locked..(Size + 1), Locked..Size], shifted[.., ..active]);
        Dense.Add<T>(-pole.Mu, K[Locked..(Size + 1), Locked..Size], shifted[.., ..active]);
        Lapack.Geqrf(shifted[.., ..active], tau);
        Lapack.Orgqr<T>(shifted, tau);
        shifted.Column(active).CopyTo(continuation[Locked..]);
    }

    /// <summary>Records the step (νA − μB)⁻¹ (ρA − ηB) V t = V c, with the pole μ/ν and the root η/ρ. The last entry of c belongs to the new vector.</summary>
    public void Append(Homogeneous<T> pole, Homogeneous<T> root, ReadOnlySpan<T> continuation, ReadOnlySpan<T> coefficients)
    {
        int column = Size++;
        WriteColumn(pole, root, continuation, coefficients, H.Column(column), K.Column(column));
    }

    /// <summary>Brings copies of the square parts to generalized Schur form, for the Ritz pairs and <see cref="Restart"/>. The locked values stay first.</summary>
    public void RayleighRitz()
    {
        int m = Size;
        MatrixSpan<T> formH = s.Assign(H), formK = t.Assign(K), left = q.Reshape(m, m), right = z.Reshape(m, m);
        Dense.SetIdentity(left);
        Dense.SetIdentity(right);
        Range active = Locked..m;
        alpha.Resize(m, keep: true);
        beta.Resize(m, keep: true);
        if (!TryStandardSchur(active))
            Lapack.Gges(formH[active, active], formK[active, active], alpha.Span[active], beta.Span[active], left[active, active], right[active, active]);
        foreach (Range rows in (ReadOnlySpan<Range>)[0..Locked, m..])
        {
            Dense.Multiply(H[rows, active], right[active, active], formH[rows, active]);
            Dense.Multiply(K[rows, active], right[active, active], formK[rows, active]);
        }
    }

    /// <summary>A Ritz value, which may be infinite. Of a real pencil's pair, the one above the real axis comes first.</summary>
    public Complex RitzValue(int index) =>
        T.IsZero(beta.Span[index]) ? double.PositiveInfinity : alpha.Span[index] / Scalar.ToComplex(beta.Span[index]);

    /// <summary>
    /// The coordinates in V of all Ritz vectors, each of norm 1, and for each the ρ in (A − θB) x = ρ B v, where v is the last column of V.
    /// For an infinite value ρ is infinite.
    /// </summary>
    public void RitzVectors(MatrixSpan<Complex> coordinates, Span<double> residuals)
    {
        using var scratch = Scratch.Open();
        int m = Size;
        MatrixSpan<T> y = scratch.Copy<T>(z.View), ky = scratch.Matrix<T>(m + 1, m), hy = scratch.Matrix<T>(1, m);
        Lapack.Tgevc<T>(Side.Right, s.View[..m, ..], t.View[..m, ..], y, backTransform: true);
        Dense.Multiply<T>(K, y, ky);
        Dense.Multiply<T>(H[m.., ..], y, hy);
        Span<Complex> lastOfH = scratch.Vector<Complex>(1);
        for (int j = 0; j < m; j++)
        {
            SchurForm.Eigenvector<T, Complex>(s.View[..m, ..], ky, j, coordinates.Column(j));
            SchurForm.Eigenvector<T, Complex>(s.View[..m, ..], hy, j, lastOfH);
            double miss = (lastOfH[0] - RitzValue(j) * coordinates[m, j]).Magnitude;
            residuals[j] = double.MinNumber(miss / Vectors.Normalize(coordinates.Column(j)), double.PositiveInfinity);
        }
    }

    /// <summary>Locks all that the last <see cref="Restart"/> kept, by dropping their coupling to the last vector of V.</summary>
    public void Lock()
    {
        H[Size.., ..].Clear();
        K[Size.., ..].Clear();
        Locked = Size;
    }

    /// <summary>
    /// Shrinks to the Ritz values of <see cref="RayleighRitz"/> that are to be kept, by reordering the Schur form, and returns the Q of V ← V Q.
    /// With <paramref name="lockAll"/> they are cut loose from the last vector of V, which the caller may then replace.
    /// </summary>
    /// <exception cref="LapackException">Two values are too close to swap.</exception>
    public ReadOnlyMatrixSpan<T> Restart(ReadOnlySpan<bool> keep, bool lockAll = false)
    {
        using var scratch = Scratch.Open();
        int m = Size, stillLocked = keep[..Locked].Count(true);
        int kept = Reorder(keep);
        MatrixSpan<T> lastOfH = scratch.Matrix<T>(1, kept), lastOfK = scratch.Matrix<T>(1, kept);
        Dense.Multiply<T>(H[m.., ..], z.View[.., ..kept], lastOfH);
        Dense.Multiply<T>(K[m.., ..], z.View[.., ..kept], lastOfK);

        H.Clear();
        K.Clear();
        (Size, Locked) = (kept, lockAll ? kept : stillLocked);
        s.View[..kept, ..kept].CopyTo(H[..kept, ..]);
        t.View[..kept, ..kept].CopyTo(K[..kept, ..]);
        lastOfH[.., Locked..].CopyTo(H[kept.., Locked..]);
        lastOfK[.., Locked..].CopyTo(K[kept.., Locked..]);

        MatrixSpan<T> turn = rotation.Reshape(m + 1, kept + 1);
        turn.Clear();
        q.View[.., ..kept].CopyTo(turn[..m, ..kept]);
        turn[m, kept] = T.One;
        return turn;
    }

    private static void WriteColumn(Homogeneous<T> pole, Homogeneous<T> root, ReadOnlySpan<T> continuation, ReadOnlySpan<T> coefficients, Span<T> ofH, Span<T> ofK)
    {
        for (int i = 0; i < ofH.Length; i++)
        {
            T from = i < continuation.Length ? continuation[i] : T.Zero;
            ofK[i] = pole.Nu * coefficients[i] - root.Nu * from;
            ofH[i] = pole.Mu * coefficients[i] - root.Mu * from;
        }
    }

    /// <summary>While every pole is 0, H is the identity, and the Schur form of a complex K takes a third of the time of QZ.</summary>
    private bool TryStandardSchur(Range active)
    {
        MatrixSpan<T> formH = s.View[active, active], formK = t.View[active, active], left = q.View[active, active], right = z.View[active, active];
        for (int j = 0; j < formH.Columns; j++)
        {
            if (!Scalar.IsComplex<T>() || formH[j, j] != T.One || formH.Column(j).Count(T.Zero) != formH.Rows - 1)
                return false;
        }
        Lapack.Gees(formK, alpha.Span[active], left);
        left.CopyTo(right);

        // QZ leaves the diagonal of K real.
        for (int j = 0; j < formH.Columns; j++)
        {
            double size = Scalar.Abs(formK[j, j]);
            formH[j, j] = size > 0 ? Scalar.Times(1 / size, Scalar.Conjugate(formK[j, j])) : T.One;
            Vectors.Scale(formH[j, j], formK.Column(j));
            Vectors.Scale(formH[j, j], right.Column(j));
            (alpha.Span[active][j], beta.Span[active][j]) = (Scalar.ToComplex(formH[j, j]), formK[j, j] = Scalar.From<T>(size));
        }
        return true;
    }
}
