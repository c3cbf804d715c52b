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

    // Tensors with a larger cosine than this count as one.
    private const double Parallel = 0.99;

    // A tensor with less than this share outside the span of others is no further eigenvector.
    private const double Independent = 0.1;

    // The Gram matrix resolves a share down to the root of the precision. Above this one, a good match adds to the span.
    private const double Resolved = 1e-6;

    // Polished values of μ within this share are the same.
    private const double SameMu = 1e-10;

    // A λ that differs by this share is another one, and no part of a split value. A twin lies far nearer than that other one does.
    private const double OtherLambda = 100 * Defective, Twin = 0.01;

    // The matches of one λ differ from a pair by errors of like size, and those of another λ by many orders more.
    private const double LikeErrors = 1e3;

    // The polish moves the parts of a defective value by about their distance, and simple values by orders less. The share covers one that did not move them.
    private const double ApartInMoves = 1e4, ApartShare = 1e-9;

    private readonly EigenpairSet matches = new(workspace);
    private readonly Factorization<Complex> factors = new(workspace);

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

    /// <summary>Independent tensors share a μ out rightly among its λ. Ones that merely differ may give one λ more copies than it has.</summary>
    private static bool AreDistinct(EigenpairSet set, ReadOnlySpan<int> members)
    {
        foreach (int member in members)
        {
            if (!set[member].Accepted)
                return false;
        }
        return members.Length == 1 || set.Independence(members, all: true) > Independent;
    }

    /// <summary>Gives each member the nearest match that is still free. A defective eigenvalue has too few, and is repeated.</summary>
    private void Replace(in EquationPair problem, EigenpairSet set, Span<int> cluster, in RitzScale scale, Polisher polisher, ConvergenceMonitor monitor)
    {
        int simple = MoveSimpleFirst(set, cluster);
        ReadOnlySpan<int> members = cluster[simple..];
        if (members.IsEmpty)
            return;
        Complex centre = 0;
        foreach (int member in members)
            centre += set[member].RitzValue / members.Length;
        if (!problem.IsComplex && Math.Abs(centre.Imaginary) <= scale.Radius(centre, Together))
            centre = centre.Real;
        FindMatches(problem, centre, cluster.Length + 2, scale, polisher, monitor);

        using var scratch = Scratch.Open();
        Span<bool> taken = scratch.Vector<bool>(matches.Count);
        taken.Clear();
        Span<int> independent = scratch.Vector<int>(cluster.Length + 1);
        int spanned = 0;
        foreach (int kept in cluster[..simple])
        {
            Claim(set, kept, taken);
            spanned += AddsToSpan(set, independent[..(spanned + 1)], kept) ? 1 : 0;
        }
        foreach (int member in members)
        {
            Complex ritzValue = set[member].RitzValue;
            Span<int> trial = independent[..(spanned + 1)];
            int fresh = NearestIndependent(set, trial, ritzValue, taken, scale);
            int free = fresh >= 0 ? fresh : Nearest(ritzValue, taken, wantTaken: false, scale.Radius(ritzValue, 10 * Together), scale.Resolution);
            int best = free >= 0 ? free : Nearest(ritzValue, taken, wantTaken: taken.Contains(true), scale.Radius(ritzValue, Defective), scale.Resolution);
            if (best >= 0 && (!WouldBeLost(set, cluster, member, matches[best], scale) || (fresh >= 0 && !AddsToSpan(set, trial, member))))
            {
                taken[best] = true;
                set.CopyFrom(matches, best, member);
                set[member].RitzValue = ritzValue;
            }
            spanned += set[member].Accepted && AddsToSpan(set, trial, member) ? 1 : 0;
        }
    }

    /// <summary>Puts an entry in the last place of a list, and tells whether its tensor lies outside the span of the others.</summary>
    private static bool AddsToSpan(EigenpairSet set, Span<int> indices, int index)
    {
        indices[^1] = index;
        return set.Independence(indices) > Resolved;
    }

    /// <summary>Mixtures of vectors that the cluster already has would give their λ a copy too many, while another λ still lacks one.</summary>
    private int NearestIndependent(EigenpairSet set, Span<int> independent, Complex mu, ReadOnlySpan<bool> taken, in RitzScale scale)
    {
        using var scratch = Scratch.Open();
        Span<bool> passed = scratch.Vector<bool>(taken.Length);
        taken.CopyTo(passed);
        int spare = set.Add(), match;
        while ((match = Nearest(mu, passed, wantTaken: false, scale.Radius(mu, Together), scale.Resolution)) >= 0)
        {
            set.CopyFrom(matches, match, spare);
            if (AddsToSpan(set, independent, spare))
                break;
            passed[match] = true;
        }
        set.Resize(spare);
        return match;
    }

    /// <summary>In a crowd, the matches may lack an accepted value. It must not give way to another λ unless a twin stands for it.</summary>
    private static bool WouldBeLost(EigenpairSet set, ReadOnlySpan<int> cluster, int member, in Candidate match, in RitzScale scale)
    {
        Candidate own = set[member];
        double move = (match.Lambda - own.Lambda).Magnitude;
        if (own.Accepted && IsFarFromCluster(set, cluster, own, match, scale))
            return true;
        if (!own.Accepted || move <= OtherLambda * (match.Lambda.Magnitude + own.Lambda.Magnitude) || HaveSameMu(own, match, scale))
            return false;
        foreach (int other in cluster)
        {
            if (other != member && (set[other].Lambda - own.Lambda).Magnitude <= Twin * move && HaveSameMu(own, set[other], scale))
                return false;
        }
        return true;
    }

    /// <summary>Far from the shift the radius for defective copies reaches other eigenvalues, but the spread of the cluster still tells its own error.</summary>
    private static bool IsFarFromCluster(EigenpairSet set, ReadOnlySpan<int> cluster, in Candidate own, in Candidate match, in RitzScale scale)
    {
        double spread = 0;
        foreach (int other in cluster)
            spread = Math.Max(spread, (set[other].RitzValue - own.RitzValue).Magnitude);
        return (match.Mu - own.Mu).Magnitude > Math.Max(LikeErrors * spread, scale.Radius(own.Mu, 10 * Together));
    }

    private static bool HaveSameMu(in Candidate own, in Candidate other, in RitzScale scale) => (other.Mu - own.Mu).Magnitude <= scale.Radius(own.Mu, SameMu);

    /// <summary>Marks the matches that a pair stands for. Under uneven scales, one with another λ may have nearly its tensor.</summary>
    private void Claim(EigenpairSet set, int index, Span<bool> taken)
    {
        double nearest = double.PositiveInfinity;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int k = 0; k < matches.Count; k++)
            {
                if (!matches[k].Accepted || matches.Alignment(k, set, index) <= Parallel)
                    continue;
                double distance = (matches[k].Lambda - set[index].Lambda).Magnitude;
                nearest = Math.Min(nearest, distance);
                taken[k] |= pass == 1 && distance <= LikeErrors * nearest + Defective * set[index].Lambda.Magnitude;
            }
        }
    }

    /// <summary>A simple eigenvalue that merely lies close to a multiple one stays as it is. Returns how many there are.</summary>
    private static int MoveSimpleFirst(EigenpairSet set, Span<int> cluster)
    {
        int count = 0;
        for (int a = 0; a < cluster.Length; a++)
        {
            bool simple = set[cluster[a]] is { Accepted: true, LooksMultiple: false };
            for (int b = 0; b < cluster.Length && simple; b++)
                simple = b == a || set.Alignment(cluster[a], set, cluster[b]) <= Parallel || AreApart(set[cluster[a]], set[cluster[b]]);
            if (simple)
                (cluster[count], cluster[a], count) = (cluster[a], cluster[count], count + 1);
        }
        return count;
    }

    /// <summary>Two values are not one if the polish has moved each by far less than lies between them, however alike their tensors are.</summary>
    private static bool AreApart(in Candidate first, in Candidate second) => second is { Accepted: true, LooksMultiple: false } && (first.Mu - second.Mu).Magnitude
        > ApartInMoves * ((first.Mu - first.RitzValue).Magnitude + (second.Mu - second.RitzValue).Magnitude) + ApartShare * (first.Mu.Magnitude + second.Mu.Magnitude);

    /// <summary>Of matches whose distances differ by rounding alone, the earlier one matched better.</summary>
    private int Nearest(Complex mu, ReadOnlySpan<bool> taken, bool wantTaken, double radius, double rounding)
    {
        int best = -1;
        for (int i = 0; i < matches.Count; i++)
        {
            double distance = (matches[i].Mu - mu).Magnitude;
            if (matches[i].Accepted && taken[i] == wantTaken && distance <= radius)
                (best, radius) = (i, distance - rounding);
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

        // A pencil that is singular at μ holds for every λ, and so matches each eigenvalue of the other, once for each null vector.
        // Those vectors get the places after the pencil's eigenvalues.
        Span<double> free1 = Freedom(problem.First, mu, scratch.Vector<double>(n1)), free2 = Freedom(problem.Second, mu, scratch.Vector<double>(n2));
        int rows = n1 + Math.Min(n1, most), columns = n2 + Math.Min(n2, most);
        Span<(double Mismatch, int First, int Second)> pairs = scratch.Vector<(double, int, int)>(MemoryLimit.Entries<(double, int, int)>(rows, columns));
        double typical = double.MinNumber(problem.First.Size(0, mu) / problem.First.NormB, problem.Second.Size(0, mu) / problem.Second.NormB);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                double mismatch = (i < n1, j < n2) switch
                {
                    (true, true) => Scalar.Abs1(first[i] - second[j]) / (Scalar.Abs1(first[i]) + Scalar.Abs1(second[j]) + (typical > 0 ? typical : 1)),
                    (false, true) when Complex.IsFinite(second[j]) => free1[i - n1],
                    (true, false) when Complex.IsFinite(first[i]) => free2[j - n2],
                    _ => double.NaN,
                };
                pairs[i * columns + j] = (double.MinNumber(mismatch, double.PositiveInfinity), i, j);
            }
        }
        pairs.Sort();

        matches.Reset(problem, Math.Min(most, pairs.Length));
        Span<int> span = scratch.Vector<int>(matches.Count);
        for (int k = 0, spanned = 0; k < matches.Count && double.IsFinite(pairs[k].Mismatch); k++)
        {
            (double mismatch, int i, int j) = pairs[k];
            (matches[k].Lambda, matches[k].Mu) = (i < n1 ? first[i] : second[j], mu);
            ChooseVector(problem.First, matches[k], x, i, matches.X(k));
            ChooseVector(problem.Second, matches[k], y, j, matches.Y(k));
            polisher.Polish(problem, matches, k, scale, monitor);

            // A poor match that the polish has led into the span of earlier ones is no further copy of them.
            span[spanned] = k;
            if (matches[k].Accepted && matches.Independence(span[..(spanned + 1)]) > (mismatch > Defective ? Independent : Resolved))
                spanned++;
            else
                matches[k].Accepted &= mismatch <= Defective;
        }
    }

    /// <summary>An eigenvector of the pencil or, for a place after those, one of its null vectors, by block inverse iteration.</summary>
    private void ChooseVector(in Equation equation, in Candidate at, ReadOnlyMatrixSpan<Complex> eigenvectors, int place, Span<Complex> vector)
    {
        if (place < equation.Order)
        {
            eigenvectors.Column(place).CopyTo(vector);
            return;
        }

        // A real start keeps the vectors of a real problem real.
        using var scratch = Scratch.Open();
        int width = place - equation.Order + 1;
        MatrixSpan<Complex> block = scratch.Matrix<Complex>(equation.Order, width);
        var random = new SeededRandom(equation.Order);
        for (int j = 0; j < width; j++)
        {
            foreach (ref Complex entry in block.Column(j))
                entry = random.Next();
        }
        equation.Factor(factors, at.Lambda, at.Mu);
        factors.Solve(block);
        GramSchmidt.Extend(block, 0, scratch.Matrix<Complex>(width, width), ref random);
        block.Column(width - 1).CopyTo(vector);
    }

    /// <summary>How far the pencil is from having 1, 2, … null vectors for every λ: its relative singular values at an arbitrary one.</summary>
    private static Span<double> Freedom(in Equation equation, Complex mu, Span<double> distances)
    {
        using var scratch = Scratch.Open();
        double size = equation.Size(0, mu);
        Complex lambda = equation.NormB > 0 ? new Complex(0.53, 0.71) * (size > 0 ? size / equation.NormB : 1) : 0;
        MatrixSpan<Complex> matrix = scratch.Matrix<Complex>(equation.Order, equation.Order);
        equation.A.CopyTo(matrix);
        equation.B.AddTo(-lambda, matrix);
        equation.C.AddTo(-mu, matrix);
        Lapack.Gesdd(matrix, distances);
        distances.Reverse();
        foreach (ref double distance in distances)
            distance = distance > 0 ? distance / equation.Size(lambda, mu) : 0;
        return distances;
    }
}
