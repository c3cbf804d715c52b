using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// The pencil (A − σB, B) for the shift σ of a search, with the poles that take turns in it. With the origin at the shift,
/// eigenvalues near it keep their digits in H and K however large it is.
/// </summary>
internal sealed class CentredPencil<T> : IPencilOperator<T> where T : unmanaged, INumberBase<T>
{
    // A pole that is this many times nearer to an eigenvalue than to the shift would cost as many digits.
    private const double TooNear = 1e5;
    private const int MostNudges = 2;

    private readonly FactoredPencil<T> pencil;
    private readonly Factorization<T> atShift;
    private readonly T[] others;
    private readonly Homogeneous<T>[] cycle;
    private T shift = Scalar.From<T>(double.NaN);

    /// <summary>The poles are distinct, and the factors are those of A − σB, which the caller renews.</summary>
    public CentredPencil(FactoredPencil<T> pencil, Factorization<T> atShift, T[] poles) =>
        (this.pencil, this.atShift, others, cycle) = (pencil, atShift, poles, new Homogeneous<T>[poles.Length + 1]);

    public int Order => pencil.Order;

    public (double A, double B) Norms => (pencil.Norms.A + Scalar.Abs(shift) * pencil.Norms.B, pencil.Norms.B);

    /// <summary>The poles as seen from the shift, which comes last.</summary>
    public ReadOnlySpan<Homogeneous<T>> Cycle => ShiftAlone ? cycle.AsSpan(^1) : cycle;

    /// <summary>Leaves the other poles out until the shift moves.</summary>
    public bool ShiftAlone { get; set; }

    /// <summary>Factors the other poles for a new shift, and returns the number of factorizations that it took.</summary>
    public int Centre(T newShift, bool sideBySide, CancellationToken cancellation)
    {
        if (newShift == shift)
            return 0;
        int before = pencil.Factorizations;
        (shift, cycle[^1], ShiftAlone) = (newShift, Homogeneous<T>.At(T.Zero), false);
        pencil.Forget();
        using var cores = Cores.Use(sideBySide ? 0 : 1);
        Cores.For(others.Length, (this, cancellation), static (state, i) => state.Item1.Settle(i, state.cancellation));
        return pencil.Factorizations - before;
    }

    public void Apply(T alpha, T beta, ReadOnlySpan<T> x, Span<T> y, Op op = Op.None) => pencil.Apply(alpha, beta - alpha * shift, x, y, op);

    public void Solve(T alpha, T beta, Span<T> x, Op op = Op.None)
    {
        if (alpha == T.One && T.IsZero(beta))
            atShift.Solve(x, op);
        else
            pencil.Solve(alpha, beta - alpha * shift, x, op);
    }

    /// <summary>Moves a pole off an eigenvalue, by 0.13% of its distance from the shift and if need be by 1.7% more.</summary>
    private void Settle(int i, CancellationToken cancellation)
    {
        cycle[i] = RationalArnoldi<T>.Point(others[i] - shift);
        for (int nudges = 0; !cancellation.IsCancellationRequested && !T.IsZero(cycle[i].Mu) && !IsClear(cycle[i], lastTry: nudges == MostNudges || T.IsZero(cycle[i].Nu)); nudges++)
            cycle[i] = Homogeneous<T>.At(Scalar.Times(1 + 1.3e-3 * Math.Pow(13, nudges), cycle[i].Mu));
    }

    /// <summary>Two steps of inverse iteration tell how near the nearest eigenvalue is.</summary>
    private bool IsClear(Homogeneous<T> pole, bool lastTry)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> x = scratch.Matrix<T>(Order, 3);
        new SeededRandom(Order).Fill<T>(x.Column(0));
        Vectors.Normalize(x.Column(0));
        try
        {
            double growth = 0;
            for (int j = 1; j < x.Columns; j++)
            {
                Apply(T.Zero, T.One, x.Column(j - 1), x.Column(j));
                Solve(pole.Nu, -pole.Mu, x.Column(j));
                growth = Math.Max(growth, Vectors.Normalize(x.Column(j)));
            }
            return lastTry || growth * Scalar.Abs(pole.Mu) < TooNear;
        }
        catch (Exception error) when (error is Interrupted || (error is SingularProblemException && !lastTry))
        {
            return false;
        }
    }
}
