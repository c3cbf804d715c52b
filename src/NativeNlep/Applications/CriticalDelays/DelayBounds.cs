using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>What uᴴT(ω, μ)u = 0 says about all crossings at once.</summary>
internal static class DelayBounds
{
    /// <summary>A frequency above which there is no crossing; infinite if M is singular to working precision.</summary>
    public static double HighestFrequency(DelaySystem system)
    {
        using var workspace = new Workspace(nameof(DelayBounds));
        return FromImaginaryPart(workspace, system) ?? FromInverse(workspace, system);
    }

    /// <summary>
    /// For a real symmetric M the real part of the equation is uᴴHu = −Re(μ uᴴBu), where H is the symmetric part of A.
    /// That cannot hold if [H, B; Bᵀ, H] is positive definite, which one count of negative pivots shows.
    /// </summary>
    public static bool RulesOutCrossings(DelaySystem system)
    {
        const double Margin = 256 * Scalar.Epsilon;
        if (system.IsComplex || !system.M.IsSymmetric(0))
            return false;
        int n = system.Order;
        for (int i = 0; i < n; i++)
        {
            if (!(DelaySystem.Entry(system.A, i, i).Real > 0))
                return false;
        }
        var doubled = new EntryList(2 * n);
        DelaySystem.ForEachEntry(system.A, (i, j, entry) =>
        {
            double half = entry.Real * (i == j ? (1 - Margin) / 2 : 0.5);
            AddPair(i, j, half);
            AddPair(n + i, n + j, half);
        });
        DelaySystem.ForEachEntry(system.B, (i, j, entry) => AddPair(i, n + j, entry.Real));
        using var workspace = new Workspace(nameof(DelayBounds));
        return new InertiaCounter(workspace).CountNegative([doubled.ToSparse().Compact()], [1.0]) == 0;

        void AddPair(int i, int j, double value)
        {
            doubled.Add(i, j, value);
            doubled.Add(j, i, value);
        }
    }

    /// <summary>If M ⪰ ηD for its positive diagonal D, then η|ω| is at most the norms of B and of the skew-Hermitian part of A together, both scaled by D.</summary>
    private static double? FromImaginaryPart(Workspace workspace, DelaySystem system)
    {
        if (system.M is not Matrix<double> m || !m.IsSymmetric(0))
            return null;
        int n = system.Order;
        double[] diagonal = [.. Enumerable.Range(0, n).Select(i => m[i, i])];
        if (!(diagonal.Min() > 0))
            return null;
        var counter = new InertiaCounter(workspace);
        double eta = m.Structure == MatrixStructure.Diagonal ? 1
            : Array.Find([0.2, 0.003], share => counter.CountNegative([m, Matrix.Diagonal<double>(diagonal)], [1, -share]) == 0);
        if (eta == 0)
            return null;

        double[] roots = Array.ConvertAll(diagonal, Math.Sqrt), skew = new double[n], rows = new double[n], columns = new double[n];
        DelaySystem.ForEachEntry(system.A, (i, j, entry) =>
        {
            Complex mirror = DelaySystem.Entry(system.A, j, i);
            double size = Scalar.Abs1(entry - Complex.Conjugate(mirror)) / (2 * roots[i] * roots[j]);
            skew[j] += size;
            skew[i] += mirror == 0 ? size : 0;
        });
        DelaySystem.ForEachEntry(system.B, (i, j, entry) =>
        {
            double size = Scalar.Abs1(entry) / (roots[i] * roots[j]);
            rows[i] += size;
            columns[j] += size;
        });
        return (skew.Max() + Math.Sqrt(rows.Max()) * Math.Sqrt(columns.Max())) / eta;
    }

    /// <summary>|ω| ≤ ‖M⁻¹A‖ + ‖M⁻¹B‖, where the power method gives the norms well within the factor that is added.</summary>
    private static double FromInverse(Workspace workspace, DelaySystem system)
    {
        const double Safety = 4, Singular = 1e12;
        var mass = new Factorization<Complex>(workspace);
        if (!mass.Factor([system.M], [1]))
            return double.PositiveInfinity;
        Span<Complex> x = workspace.Matrix<Complex>().Resize(system.Order), y = workspace.Matrix<Complex>().Resize(system.Order);
        double sum = 0;
        foreach (Matrix term in new[] { system.A, system.B })
        {
            new SeededRandom(system.Order).Fill<Complex>(x);
            double norm = 0;
            for (int step = 0; step < 10; step++)
            {
                Vectors.Normalize(x);
                term.Multiply<Complex>(x, y);
                mass.Solve(y);
                norm = Vectors.Normalize(y);
                if (!double.IsFinite(norm))
                    return double.PositiveInfinity;
                mass.Solve(y, Op.Adjoint);
                term.Multiply<Complex>(y, x, Op.Adjoint);
            }
            sum += norm;
        }
        (double m, double a, double b) = system.Norms();
        return sum * m <= Singular * (a + b) || system.M.Structure == MatrixStructure.Diagonal ? Safety * sum : double.PositiveInfinity;
    }
}
