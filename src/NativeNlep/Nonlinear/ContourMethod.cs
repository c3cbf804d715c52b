using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Beyn's integral method with higher moments. By Keldysh's theorem the moments ∮ wᵏ T(z)⁻¹ V dz hold only the eigenvalues inside, which are
/// those of a block Hankel pencil. The quadrature is the interpolatory rule in Leja-Bagby points, which is the trapezoidal rule on a circle
/// and converges as fast on any other cell.
/// </summary>
internal sealed class ContourMethod(SearchContext context) : ICellMethod
{
    // From so many multiplications, a factorization is worth more probes at once.
    private const double CostlyFactorization = 1e8;

    // Values within this share of the radius may be copies of one, and a value's weight must be this far above the noise.
    private const double Copies = 1e-5, AboveNoise = 100;

    private const int Nodes = 64, MostPoles = 24, BlockRows = 8, FirstProbes = 8, MostProbes = 64;

    // Shares of the largest solution on the contour: below the first the moments are noise, and all that matters must lie above the second.
    private const double Noise = 1e-13, Significant = 1e-9;

    private Sheet sheet = null!;
    private int probes;
    private bool isBalanced;

    // The largest solution on the last contour, and the share of it that the Hankel matrix left unexplained.
    private double largestSolution, unexplained;

    public List<Candidate> Candidates { get; private set; } = [];

    public StopReason? Solve(Sheet solved, bool willBeCounted)
    {
        (sheet, probes) = (solved, Math.Min(solved.Function.Order, solved.Function.FactorizationCost > CostlyFactorization ? 2 * FirstProbes : FirstProbes));
        while (true)
        {
            bool fits = Integrate();
            if (context.Monitor.IsCancelled)
                return StopReason.Cancelled;

            // The probes show no more copies of an eigenvalue than there are of them.
            bool hides = probes < sheet.Function.Order && Candidates.Exists(pair => Candidates.Count(other => (other.Value - pair.Value).Magnitude < Copies * sheet.Cell.Radius) >= probes);
            if (fits && !hides)
                return StopReason.Converged;
            if (probes == sheet.Function.Order || (!hides && probes >= MostProbes / 2))
                return !fits && IsRounding() ? StopReason.Inaccurate : null;
            probes = Math.Min(2 * probes, sheet.Function.Order);
        }
    }

    /// <summary>Near a defective eigenvalue the errors of the solves fill the Hankel matrix, and those of a smaller cell would all the more.</summary>
    private bool IsRounding() => sheet.Function.CanApply && unexplained <= Scalar.Epsilon * largestSolution * (isBalanced ? 1 : sheet.Function.Norm(sheet.Cell.Edge[0]));

    /// <summary>
    /// A formula has been balanced before. For a black box in unlike units the probes are scaled instead, or the moments
    /// would hold only the eigenvectors of its large unknowns.
    /// </summary>
    private void Balance(MatrixSpan<Complex> right, MatrixSpan<Complex> left)
    {
        isBalanced = false;
        if (sheet.Function.Entries(sheet.Cell.Edge[0]) is not { } entries || EvenScales.Of([entries], [1]) is not var (rows, columns))
            return;
        isBalanced = true;
        Dense.ScaleRows(Array.ConvertAll(rows, bits => double.Exp2(-bits)), right);
        Dense.ScaleRows(Array.ConvertAll(columns, bits => double.Exp2(-bits)), left);
    }

    /// <summary>The nodes, and the weights Π(zⱼ − ξ) / Π(zⱼ − zᵢ). The ξ lie on nearby cuts, where they damp what the integrand has there.</summary>
    private (Complex[] Nodes, Complex[] Weights) Rule()
    {
        Cell cell = sheet.Cell;
        Complex[] singularities = sheet.Function.Split is { } split
            ? [.. split.Functions.Where(Formula.HasCuts).SelectMany(f => LejaBagbyApproximant.FindSingularities([f], cell)).Where(z => cell.Distance(z) is > 0 and var d && d < 3 * cell.Radius)]
            : [];
        var points = new LejaBagbyPoints(cell.Edge, singularities, []);
        var (nodes, poles) = (new Complex[Nodes], new List<Complex>());
        for (int j = 0; j < Nodes; j++)
        {
            if (points.Advance(nodes[j] = cell.Edge[points.NextNode], finitePole: j < MostPoles).Pole is { } pole)
                poles.Add(pole);
        }
        Complex Log(Complex difference) => Complex.Log(difference / cell.Radius);
        Complex[] logs = Array.ConvertAll(nodes, z => poles.Aggregate(Complex.Zero, (sum, pole) => sum + Log(z - pole)) - nodes.Where(other => other != z).Aggregate(Complex.Zero, (sum, other) => sum + Log(z - other)));
        double largest = logs.Max(log => log.Real);
        return (nodes, Array.ConvertAll(logs, log => Complex.Exp(log - largest)));
    }

    /// <summary>Returns false if the Hankel matrix has full rank, so that there may be more eigenvalues than it shows.</summary>
    private bool Integrate()
    {
        using var scratch = Scratch.Open();
        int n = sheet.Function.Order, rows = Math.Min(n, 2 * probes), width = BlockRows * probes;
        MatrixSpan<Complex> right = scratch.Matrix<Complex>(n, probes), left = scratch.Matrix<Complex>(n, rows);
        MatrixSpan<Complex> moments = scratch.Matrix<Complex>(n, width), small = scratch.Matrix<Complex>(rows, 2 * width), seen = scratch.Matrix<Complex>(rows, probes);
        GramSchmidt.Randomize(right, 0, ref context.Random);
        GramSchmidt.Randomize(left, 0, ref context.Random);
        Balance(right, left);
        moments.Clear();
        small.Clear();
        (Candidates, largestSolution) = ([], 0);

        (Complex[] nodes, Complex[] weights) = Rule();
        ShiftedInverse[] inverses = context.Inverses.SideBySide(sheet.Function);
        MatrixSpan<Complex> solutions = scratch.Matrix<Complex>(n, probes * inverses.Length);
        double[] sizes = new double[Nodes];
        for (int j = 0; j < Nodes && !context.Monitor.IsCancelled; j++)
        {
            if (j % inverses.Length == 0)
                Cores.For(Math.Min(inverses.Length, Nodes - j), new Batch(inverses, nodes.AsSpan(j), right, solutions), static (batch, k) => batch.Solve(k));
            MatrixSpan<Complex> solution = Batch.Part(solutions, j % inverses.Length, probes);
            Check.Finite<Complex>(solution, $"The solution with T(z) at z = {nodes[j].Text()}");
            Dense.Multiply<Complex>(Op.Adjoint, Op.None, left, solution, seen);
            double largest = Dense.Largest<Complex>(seen);
            (sizes[j], largestSolution) = (largest * weights[j].Magnitude, Math.Max(largestSolution, largest));
            Complex weight = weights[j];
            for (int k = 0; k < 2 * BlockRows; k++, weight *= (nodes[j] - sheet.Cell.Centre) / sheet.Cell.Radius)
            {
                Range block = (k * probes)..((k + 1) * probes);
                Dense.Add<Complex>(weight, seen, small[.., block]);
                if (k < BlockRows)
                    Dense.Add<Complex>(weight, solution, moments[.., block]);
            }
        }
        context.Monitor.CountIterations(1);
        return context.Monitor.IsCancelled || Extract(small, moments, sizes.Max() * Math.Sqrt(width));
    }

    private bool Extract(MatrixSpan<Complex> small, MatrixSpan<Complex> moments, double size)
    {
        using var scratch = Scratch.Open();
        int rows = small.Rows, width = moments.Columns;
        MatrixSpan<Complex> hankel = scratch.Matrix<Complex>(BlockRows * rows, width), shifted = scratch.Matrix<Complex>(BlockRows * rows, width);
        for (int i = 0; i < BlockRows; i++)
        {
            small[.., (i * probes)..(i * probes + width)].CopyTo(hankel[(i * rows)..((i + 1) * rows), ..]);
            small[.., ((i + 1) * probes)..((i + 1) * probes + width)].CopyTo(shifted[(i * rows)..((i + 1) * rows), ..]);
        }
        MatrixSpan<Complex> u = scratch.Matrix<Complex>(hankel.Rows, width), vAdjoint = scratch.Matrix<Complex>(width, width);
        double[] values = new double[width];
        Lapack.Gesdd(hankel, values, u, vAdjoint);
        int rank = values.Count(value => value > Noise * size);
        unexplained = values[^Math.Min(probes, width / 4)] / size;
        if (unexplained > Significant)
            return false;
        if (rank == 0)
            return true;

        // With H = U Σ Vᴴ, the eigenpairs (w, y) of Uᴴ H′ V Σ⁻¹ give the eigenvectors (moments) V Σ⁻¹ y.
        MatrixSpan<Complex> back = scratch.Matrix<Complex>(width, rank), image = scratch.Matrix<Complex>(hankel.Rows, rank), reduced = scratch.Matrix<Complex>(rank, rank), y = scratch.Matrix<Complex>(rank, rank);
        Dense.Copy<Complex>(Op.Adjoint, vAdjoint[..rank, ..], back);
        for (int k = 0; k < rank; k++)
            Vectors.Scale<Complex>(1 / values[k], back.Column(k));
        Dense.Multiply<Complex>(shifted, back, image);
        Dense.Multiply<Complex>(Op.Adjoint, Op.None, u[.., ..rank], image, reduced);
        Span<Complex> w = scratch.Vector<Complex>(rank), mix = scratch.Vector<Complex>(width);
        Lapack.Geev(reduced, w, default, y);
        for (int j = 0; j < rank; j++)
        {
            // A value whose share in the moments is at the level of their noise is no eigenvalue.
            Complex z = sheet.Cell.Centre + sheet.Cell.Radius * w[j];
            Blas.Gemv<Complex>(Op.None, 1, back, y.Column(j), 0, mix);
            if (!sheet.Cell.Contains(z) || Vectors.Norm<Complex>(mix) * size > 1 / (AboveNoise * Noise))
                continue;
            var vector = new Complex[moments.Rows];
            Blas.Gemv<Complex>(Op.None, 1, moments, mix, 0, vector);
            Candidates.Add(new(z, vector));
        }
        return true;
    }

    /// <summary>The nodes that are factored and solved side by side.</summary>
    private readonly ref struct Batch(ShiftedInverse[] inverses, ReadOnlySpan<Complex> nodes, ReadOnlyMatrixSpan<Complex> probes, MatrixSpan<Complex> solutions)
    {
        private readonly ReadOnlySpan<Complex> nodes = nodes;
        private readonly ReadOnlyMatrixSpan<Complex> probes = probes;
        private readonly MatrixSpan<Complex> solutions = solutions;

        public static MatrixSpan<Complex> Part(MatrixSpan<Complex> solutions, int index, int width) => solutions[.., (index * width)..((index + 1) * width)];

        public void Solve(int index)
        {
            inverses[index].Factor(nodes[index]);
            inverses[index].ApplyBlock(probes, Part(solutions, index, probes.Columns));
        }
    }
}
