using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Where one μ belongs to several λ, an eigenvector of the operator determinants mixes their tensors, and no λ fits it.
/// But at that μ each equation is a plain pencil in λ, and the eigenvalues that the two pencils share are the λ that we seek.
/// </summary>
internal sealed class MultipleEigenvalues(Workspace workspace)
{
    // Ritz values within this share of their distance from the shift count as copies.
    private const double Together = 1e-6;

    // A defective eigenvalue splits by a root of the error, so its copies may lie this much further out.
    private const double Defective = 1e-3;

    private readonly EigenpairSet matches = new(workspace);

    public void Resolve(in EquationPair problem, EigenpairSet set, in RitzScale scale, Polisher polisher, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        Span<int> members = scratch.Vector<int>(set.Count);
        Span<bool> seen = scratch.Vector<bool>(set.Count);
        seen.Clear();
        for (int i = 0; i < set.Count; i++)
        {
            if (seen[i] || (!set[i].Accepted && scale.MayBeInfinite(set[i].RitzValue)))
                continue;
            int count = 0;
            double radius = scale.Radius(set[i].RitzValue, Together);
            for (int j = i; j < set.Count; j++)
            {
                if (!seen[j] && (Scalar.Abs1(set[j].RitzValue - set[i].RitzValue) <= radius || Scalar.Abs1(set[j].Mu - set[i].Mu) <= radius))
                    seen[members[count++] = j] = true;
            }
            if (!AreDistinct(set, members[..count]))
                Replace(problem, set, members[..count], scale, polisher, monitor);
        }
    }

    private static bool AreDistinct(EigenpairSet set, ReadOnlySpan<int> members)
    {
        for (int a = 0; a < members.Length; a++)
        {
            if (!set[members[a]].Accepted)
                return false;
            for (int b = 0; b < a; b++)
            {
                if (set.Alignment(members[a], set, members[b]) > 0.99)
                    return false;
            }
        }
        return true;
    }

    /// <summary>Gives each member the nearest match that is still free. A defective eigenvalue has too few, and is repeated.</summary>
    private void Replace(in EquationPair problem, EigenpairSet set, ReadOnlySpan<int> members, in RitzScale scale, Polisher polisher, ConvergenceMonitor monitor)
    {
        Complex centre = 0;
        foreach (int member in members)
            centre += set[member].RitzValue / members.Length;
        if (!problem.IsComplex && Math.Abs(centre.Imaginary) <= scale.Radius(centre, Together))
            centre = centre.Real;
        FindMatches(problem, centre, members.Length + 2, scale, polisher, monitor);

        using var scratch = Scratch.Open();
        Span<bool> taken = scratch.Vector<bool>(matches.Count);
        taken.Clear();
        foreach (int member in members)
        {
            Complex ritzValue = set[member].RitzValue;
            int free = Nearest(ritzValue, taken, wantTaken: false, scale.Radius(ritzValue, 10 * Together));
            int best = free >= 0 ? free : Nearest(ritzValue, taken, wantTaken: taken.Contains(true), scale.Radius(ritzValue, Defective));
            if (best < 0)
                continue;
            taken[best] = true;
            set.CopyFrom(matches, best, member);
            set[member].RitzValue = ritzValue;
        }
    }

    private int Nearest(Complex mu, ReadOnlySpan<bool> taken, bool wantTaken, double radius)
    {
        int best = -1;
        for (int i = 0; i < matches.Count; i++)
        {
            double distance = (matches[i].Mu - mu).Magnitude;
            if (matches[i].Accepted && taken[i] == wantTaken && distance <= radius)
                (best, radius) = (i, distance);
        }
        return best;
    }

    /// <summary>Polishes the pairs of eigenvalues, one of each pencil, that lie closest together.</summary>
    private void FindMatches(in EquationPair problem, Complex mu, int most, in RitzScale scale, Polisher polisher, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        int n1 = problem.First.Order, n2 = problem.Second.Order;
        Span<Complex> first = scratch.Vector<Complex>(n1), second = scratch.Vector<Complex>(n2);
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(n1, n1), y = scratch.Matrix<Complex>(n2, n2);
        PencilEigenvectors.Compute(problem.First, mu, first, x);
        PencilEigenvectors.Compute(problem.Second, mu, second, y);
        monitor.CountFactorizations(2);

        // An equation in which B vanishes on a vector holds there for every λ or for none, so such vectors are judged by their residual.
        Span<(double Mismatch, int First, int Second)> pairs = scratch.Vector<(double, int, int)>(MemoryLimit.Entries<(double, int, int)>(n1, n2));
        Span<double> free1 = Freedom(problem.First, mu, x, scratch.Vector<double>(n1)), free2 = Freedom(problem.Second, mu, y, scratch.Vector<double>(n2));
        double typical = Math.Min(problem.First.Size(0, mu) / problem.First.NormB, problem.Second.Size(0, mu) / problem.Second.NormB);
        for (int i = 0; i < n1; i++)
        {
            for (int j = 0; j < n2; j++)
            {
                double gap = Scalar.Abs1(first[i] - second[j]) / (Scalar.Abs1(first[i]) + Scalar.Abs1(second[j]) + (typical > 0 ? typical : 1));
                pairs[i * n2 + j] = (double.MinNumber(gap, Math.Min(free1[i], free2[j])), i, j);
            }
        }
        pairs.Sort();

        matches.Reset(problem, Math.Min(most, pairs.Length));
        for (int k = 0; k < matches.Count; k++)
        {
            (_, int i, int j) = pairs[k];
            (matches[k].Lambda, matches[k].Mu) = (free1[i] < free2[j] ? second[j] : first[i], mu);
            x.Column(i).CopyTo(matches.X(k));
            y.Column(j).CopyTo(matches.Y(k));
            polisher.Polish(problem, matches, k, scale, monitor);
        }
    }

    /// <summary>For each vector, how far it is from solving its equation for every λ.</summary>
    private static Span<double> Freedom(in Equation equation, Complex mu, ReadOnlyMatrixSpan<Complex> vectors, Span<double> distances)
    {
        double far = equation.NormB > 0 ? equation.Size(0, mu) / equation.NormB : 0;
        for (int i = 0; i < distances.Length; i++)
            distances[i] = Math.Max(equation.Residual(Complex.Zero, mu, vectors.Column(i)), equation.Residual(far > 0 ? far : Complex.One, mu, vectors.Column(i)));
        return distances;
    }
}
