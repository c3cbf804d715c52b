using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// One step of Lyapunov inverse iteration (Meerbergen and Spence, "Shift-and-invert iteration for purely imaginary eigenvalues with application
/// to the detection of Hopf bifurcations in large scale problems"): Z ↦ W with K W Mᵀ + M W Kᵀ = −(B Z Mᵀ + M Z Bᵀ), where K = A + σB.
/// Its eigenvalues are 1 / (μ − σ), for the μ at which two λ add up to zero. A vector is the upper triangle of the symmetric Z.
/// </summary>
internal sealed class LyapunovOperator(Workspace workspace, ConvergenceMonitor monitor) : ILinearOperator<double>
{
    private readonly BartelsStewart<double> standard = new(workspace);
    private readonly GeneralizedBartelsStewart<double> generalized = new(workspace);

    public HopfPencil Pencil { get; set; } = null!;

    /// <summary>Moves every λ to the left by this much, which makes the equation regular although two λ add up to zero at every μ.</summary>
    public double Damping { get; set; }

    public int Order => Pencil.Order * (Pencil.Order + 1) / 2;

    /// <summary>Factors for a shift. Returns false if that is a solution.</summary>
    public bool TryShift(double shift)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> k = scratch.Matrix<double>(Pencil.Order, Pencil.Order);
        Pencil.A.CopyTo(k);
        Pencil.B.AddTo(shift, k);
        Pencil.M.AddTo(-Damping, k);
        monitor.CountFactorizations(1);
        if (!Pencil.HasMass)
            return standard.FactorLyapunov(k);
        MatrixSpan<double> m = scratch.Matrix<double>(Pencil.Order, Pencil.Order);
        Pencil.M.CopyTo(m);
        return generalized.Factor(k, m, m, k, Op.Transpose);
    }

    /// <summary>The Frobenius norm, from the image of one random vector.</summary>
    public double EstimateNorm()
    {
        using var scratch = Scratch.Open();
        Span<double> x = scratch.Vector<double>(Order), y = scratch.Vector<double>(Order);
        new SeededRandom(monitor.Options.Seed).Fill<double>(x);
        monitor.CountApplications(1);
        try
        {
            Apply(x, y);
            return Math.Sqrt(3) * Vectors.Norm<double>(y);
        }
        catch (OverflowException)
        {
            return double.PositiveInfinity;
        }
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        using var scratch = Scratch.Open();
        int n = Pencil.Order;
        MatrixSpan<double> z = scratch.Matrix<double>(n, n), product = scratch.Matrix<double>(n, n);
        Unpack(x, z);
        if (Pencil.HasMass)
        {
            Pencil.M.Multiply<double>(z, product);
            Dense.Copy<double>(Op.Transpose, product, z);
        }
        Pencil.B.Multiply(Op.None, -1.0, z, 0.0, product);
        Dense.Copy<double>(Op.Transpose, product, z);
        Dense.Add(1.0, product, z);
        if (Pencil.HasMass)
            generalized.Solve(z, z);
        else
            standard.Solve(z, z);
        Pack(z, y);
    }

    // Entries off the diagonal are weighted by √2, which keeps the Frobenius inner product.
    private static void Unpack(ReadOnlySpan<double> packed, MatrixSpan<double> z)
    {
        for (int j = 0, k = 0; j < z.Columns; j++)
        {
            for (int i = 0; i < j; i++)
                z[i, j] = z[j, i] = packed[k++] * Math.Sqrt(0.5);
            z[j, j] = packed[k++];
        }
    }

    private static void Pack(ReadOnlyMatrixSpan<double> z, Span<double> packed)
    {
        for (int j = 0, k = 0; j < z.Columns; j++)
        {
            for (int i = 0; i < j; i++)
                packed[k++] = (z[i, j] + z[j, i]) * Math.Sqrt(0.5);
            packed[k++] = z[j, j];
        }
    }
}
