using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Where one μ belongs to several λ, an eigenvector of the operator determinants mixes their tensors, and no λ fits it.
/// But at that μ each equation is a plain pencil in λ, and the eigenvalues that the two pencils share are the λ that we seek.
/// </summary>
internal sealed class SharedMu(Workspace workspace)
{
    /// <summary>An eigenvector that is further than this from rank one, or from having one λ, mixes several tensors.</summary>
    public const double Mixed = 1e-6;

    // Ritz values within this share of their distance from the shift may have mixed vectors.
    private const double Together = 1e-6;

    // So many more matches are tried than there are Ritz values, since those of a defective value are not sharp.
    private const int SpareMatches = 2;

    // Rounding splits a value with a chain of up to five by less than this share of its size.
    private const double Split = 1e-3;

    // The matches at an inexact μ are all off by like amounts, which lie within this factor of the least.
    private const double LikeErrors = 30;

    // A λ in the units of an equation that is an eigenvalue only if all are.
    private static readonly Complex ArbitraryLambda = new(0.53, 0.71);

    private readonly Pencil[] pencils = [new(workspace), new(workspace)];

    /// <summary>
    /// Puts matches in the place of candidates that may be mixtures, and marks those far out as guesses. Returns whether
    /// there were any matches.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="set">The candidates.</param>
    /// <param name="mixed">For each, whether its eigenvector is plainly a mixture.</param>
    /// <param name="scale">The accuracy of their μ.</param>
    /// <param name="monitor">Counts the work.</param>
    public bool Separate(
        in EquationPair problem, EigenpairSet set, ReadOnlySpan<bool> mixed, in RitzScale scale, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        int offered = set.Count;
        Span<int> cluster = scratch.Vector<int>(offered);
        Span<bool> seen = scratch.Vector<bool>(offered);
        seen.Clear();
        for (int i = 0; i < offered && !monitor.IsCancelled; i++)
        {
            if (seen[i])
                continue;
            int size = 0;
            double radius = scale.Radius(set[i].Mu, Together);
            for (int j = i; j < offered; j++)
            {
                if (!seen[j] && (j == i || Scalar.Abs1(set[j].Mu - set[i].Mu) <= radius))
                    seen[cluster[size++] = j] = true;
            }
            if (MayBeMixed(set, cluster[..size], mixed, radius / problem.MuScale * problem.LambdaScale))
                Replace(problem, set, cluster[..size], scale, monitor);
        }
        for (int i = 0; i < set.Count; i++)
            set.Values[i].IsGuess |= scale.MayBeInfinite(set[i].Mu);
        bool hasMatches = set.Count > offered;
        set.Values.Sweep();
        return hasMatches;
    }

    /// <summary>A mixture of tensors that also share their λ has rank one, and shows only by its twin.</summary>
    private static bool MayBeMixed(EigenpairSet set, ReadOnlySpan<int> cluster, ReadOnlySpan<bool> mixed, double lambdaRadius)
    {
        foreach (int a in cluster)
        {
            if (mixed[a])
                return true;
            foreach (int b in cluster)
            {
                if (b < a && (set[a].Lambda - set[b].Lambda).Magnitude <= Together * set[a].Lambda.Magnitude + lambdaRadius)
                    return true;
            }
        }
        return false;
    }

    private void Replace(in EquationPair problem, EigenpairSet set, ReadOnlySpan<int> cluster, in RitzScale scale, ConvergenceMonitor monitor)
    {
        Complex mu = 0;
        foreach (int member in cluster)
            mu += set[member].Mu / cluster.Length;
        double radius = scale.Radius(mu, Together);
        if (!problem.IsComplex && Math.Abs(mu.Imaginary) <= radius)
            mu = mu.Real;
        if (!pencils[0].TrySolve(problem.First, mu) || !pencils[1].TrySolve(problem.Second, mu))
            return;
        monitor.CountFactorizations(2);

        using var scratch = Scratch.Open();
        int rows = pencils[0].Curves.Length, columns = pencils[1].Curves.Length;
        Span<(double Distance, int First, int Second)> matches =
            scratch.Vector<(double, int, int)>(MemoryLimit.Entries<(double, int, int)>(rows, columns));
        for (int i = 0; i < matches.Length; i++)
        {
            double distance = Distance(pencils[0].Curves[i / columns], pencils[1].Curves[i % columns]);
            matches[i] = (double.MinNumber(distance, double.PositiveInfinity), i / columns, i % columns);
        }
        matches.Sort();

        // Far out, curves that are nearly parallel all seem to match.
        bool isFar = scale.MayBeInfinite(mu);
        double near = isFar ? Together * radius : Math.Max(radius, LikeErrors * matches[0].Distance);
        double loose = isFar ? near : Math.Max(near, scale.Radius(mu, Split) + Split * problem.MuScale);
        for (int k = 0; k < matches.Length && double.IsFinite(matches[k].Distance); k++)
        {
            if (matches[k].Distance > (k < cluster.Length + SpareMatches ? loose : near))
                break;
            Curve first = pencils[0].Curves[matches[k].First], second = pencils[1].Curves[matches[k].Second];
            int added = set.Add();
            set[added] = new(first.Slope <= second.Slope ? first.Lambda : second.Lambda, mu);
            set.Values[added].IsGuess = k > 0;
            pencils[0].Vector(matches[k].First).CopyTo(set.X(added));
            pencils[1].Vector(matches[k].Second).CopyTo(set.Y(added));
        }
        for (int k = 0; k < cluster.Length && matches[0].Distance <= loose; k++)
            set.Values[cluster[k]].Standing = Standing.Surplus;
    }

    /// <summary>About the least change in μ that could make two curves meet.</summary>
    private static double Distance(in Curve first, in Curve second) => (first.IsUpright, second.IsUpright) switch
    {
        (false, false) => (first.Lambda - second.Lambda).Magnitude / (first.Slope + second.Slope),
        (true, false) when Complex.IsFinite(second.Lambda) => first.Offset,
        (false, true) when Complex.IsFinite(first.Lambda) => second.Offset,
        _ => double.NaN,
    };

    /// <summary>
    /// A curve of one equation near μ: its λ and the size of dλ/dμ. An upright one holds for every λ, at a μ that is
    /// about <paramref name="Offset"/> away.
    /// </summary>
    private readonly record struct Curve(Complex Lambda, double Slope, double Offset = double.NaN)
    {
        public bool IsUpright => !double.IsNaN(Offset);

        public static Curve Upright(double offset) =>
            new(double.NaN, double.PositiveInfinity, double.MinNumber(offset, double.PositiveInfinity));
    }

    /// <summary>What one equation is at a fixed μ: the pencil (A − μC, B), with its curves and their vectors.</summary>
    private sealed class Pencil(Workspace workspace)
    {
        private readonly NativeMatrix<Curve> curves = workspace.Matrix<Curve>();
        private readonly NativeMatrix<Complex> vectors = workspace.Matrix<Complex>();

        public ReadOnlySpan<Curve> Curves => curves.Span;

        public ReadOnlySpan<Complex> Vector(int curve) => vectors.View.Column(curve);

        public bool TrySolve(in Equation equation, Complex mu) =>
            equation.IsComplex || mu.Imaginary != 0 ? TrySolve<Complex>(equation, mu) : TrySolve<double>(equation, mu.Real);

        private bool TrySolve<T>(in Equation equation, T mu) where T : unmanaged, INumberBase<T>
        {
            using var scratch = Scratch.Open();
            int n = equation.Order;

            // Far out, μC outweighs A in the soft rows. Evened by A alone, those would drown the stiff ones.
            RowSizes typical = equation.Typical;
            double reach = typical.A > 0 ? Math.Max(Scalar.Abs(mu) * typical.C / typical.A, 1) : 1;
            var rows = new EvenRows<T>(equation, scratch.Matrix<T>(n, 3 * n), reach);
            Dense.Add(-mu, rows.C, rows.A);
            if (!double.IsFinite(Dense.Largest<T>(rows.A)))
                return false;
            curves.Resize(2 * n);
            vectors.Reshape(n, 2 * n);
            workspace.StopIfCancelled();
            FindEigenvectors(rows);
            workspace.StopIfCancelled();
            FindNullVectors(rows);
            return true;
        }

        private void FindEigenvectors<T>(EvenRows<T> rows) where T : unmanaged, INumberBase<T>
        {
            using var scratch = Scratch.Open();
            int n = rows.A.Rows;
            MatrixSpan<T> s = scratch.Copy<T>(rows.A), t = scratch.Copy<T>(rows.B), z = scratch.Matrix<T>(n, n);
            Span<Complex> alpha = scratch.Vector<Complex>(n);
            Span<T> beta = scratch.Vector<T>(n);
            Lapack.Gges(s, t, alpha, beta, default, z);
            Lapack.Tgevc(Side.Right, s, t, z, backTransform: true);
            for (int i = 0; i < n; i++)
            {
                Span<Complex> x = vectors.View.Column(i);
                SchurForm.Eigenvector<T, Complex>(s, z, i, x);
                Vectors.Normalize(x);
                double weight = Length(rows.C, x);
                curves.Span[i] = T.IsZero(beta[i])
                    ? Curve.Upright(Length(rows.A, x) / weight)
                    : new(alpha[i] / Scalar.ToComplex(beta[i]), weight / Length(rows.B, x));
            }
        }

        /// <summary>A pencil that is singular at μ has null vectors at any λ, which QZ does not give.</summary>
        private void FindNullVectors<T>(EvenRows<T> rows) where T : unmanaged, INumberBase<T>
        {
            using var scratch = Scratch.Open();
            int n = rows.A.Rows;
            double sizeA = Dense.Largest<T>(rows.A), sizeB = Dense.Largest<T>(rows.B);
            Complex lambda = ArbitraryLambda * (sizeA > 0 && sizeB > 0 ? sizeA / sizeB : 1);
            MatrixSpan<T> matrix = scratch.Copy<T>(rows.A), right = scratch.Matrix<T>(n, n);
            Span<double> singularValues = scratch.Vector<double>(n);
            Dense.Add(Scalar.From<T>(-lambda), rows.B, matrix);
            Lapack.Gesdd(matrix, singularValues, scratch.Matrix<T>(n, n), right);
            for (int i = 0; i < n; i++)
            {
                Span<Complex> x = vectors.View.Column(n + i);
                for (int j = 0; j < n; j++)
                    x[j] = Complex.Conjugate(Scalar.ToComplex(right[i, j]));
                curves.Span[n + i] = Curve.Upright(singularValues[i] / Length(rows.C, x));
            }
        }

        private static double Length<T>(MatrixSpan<T> matrix, ReadOnlySpan<Complex> x) where T : unmanaged, INumberBase<T>
        {
            using var scratch = Scratch.Open();
            Span<Complex> image = scratch.Vector<Complex>(x.Length);
            Dense.Apply<T, Complex>(Op.None, 1, matrix, x, 0, image);
            return Vectors.Norm<Complex>(image);
        }
    }
}
