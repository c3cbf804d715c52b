namespace NativeNlep.TwoParameter;

/// <summary>Holds a set of eigenvalues, sorted by their distance from a target, against counts.</summary>
internal readonly struct SetCheck(EquationPair problem, EigenpairSet found, Complex target, Lazy<EigenvalueCounter> counter, CountBudget budget)
{
    // The Gram matrix of dependent tensors leaves them about the root of the precision.
    private const double Dependent = 1e-6;

    private CountBudget Brief => counter.Value.IsDefinite ? budget : budget with { MostEvaluations = 300 + 30L * Math.Min(found.Count, 100) };

    private Complex[] Values()
    {
        var values = new Complex[found.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = found[i].Mu;
        return values;
    }

    /// <summary>How many eigenvalues a disk that holds the nearest so many has, beyond those found in it. Null if they cannot be counted.</summary>
    public long? Missing(int count, bool wide)
    {
        // Near a defective eigenvalue the determinant is all rounding error, and the edge must keep further away.
        double margin = counter.Value.Margin(target, (found[count - 1].Mu - target).Magnitude);
        return MissingBeyond(count, margin, wide) ?? (counter.Value.IsDefinite ? null : MissingBeyond(count, 500 * margin, wide));
    }

    /// <summary>How many finite eigenvalues there are beyond all those found, as far out as rounding lets them be told from infinite ones.</summary>
    public long? MissingAnywhere()
    {
        Complex centre = target;
        Complex[] known = Values();
        double farthest = known.Select(mu => (mu - centre).Magnitude).DefaultIfEmpty().Max();
        for (double radius = 1.07e4 * problem.MuScale + 2 * target.Magnitude; radius > problem.MuScale && double.IsFinite(radius); radius /= 31)
        {
            if (counter.Value.InDisk(target, radius + 1.1 * farthest, known, budget) is long count)
                return count - known.Length;
        }
        return null;
    }

    /// <summary>
    /// A value that is repeated with dependent vectors claims to be defective. This removes the copies for which a count around it has no room,
    /// since they would also hide a missing value from the count of them all, and returns their number.
    /// </summary>
    public int RemoveSurplus(int count)
    {
        int before = found.Count;
        double reach = before > 0 ? (found[before - 1].Mu - target).Magnitude : 0;
        (Complex Centre, double Radius) cleared = (0, -1);
        List<int> group = [], equal = [];
        for (int i = 1; i < Math.Min(count, found.Count); i++)
        {
            Complex mu = found[i].Mu;
            double near = 1e-3 * Math.Max(reach, Math.Min(problem.MuScale, mu.Magnitude + found[i].Lambda.Magnitude)), gap = double.MaxValue;
            group.Clear();
            equal.Clear();
            for (int j = i - 1; j >= 0 && (mu - target).Magnitude - (found[j].Mu - target).Magnitude <= near && group.Count < 64; j--)
            {
                double apart = (found[j].Mu - mu).Magnitude;
                bool isEqual = apart + (found[j].Lambda - found[i].Lambda).Magnitude <= 1e-5 * near;
                if (isEqual)
                    equal.Add(j);
                if (apart <= near && found.Alignment(i, found, j) is var cosine && (cosine > 0.1 || isEqual))
                {
                    group.Add(j);
                    gap = cosine > 0.99 ? Math.Min(gap, apart) : gap;
                }
            }

            // A count sees only μ, so other λ at the same μ would make room for a copy that a symmetric definite problem cannot have.
            if (equal.Count > 0 && found.Independence([.. equal, i]) < Dependent && counter.Value.IsSemisimple)
            {
                found.RemoveAt(i--);
                continue;
            }
            if (group.Count == 0 || (mu - cleared.Centre).Magnitude < cleared.Radius || (gap == double.MaxValue && found.Independence([.. group, i]) > 1e-2))
                continue;
            double radius = Math.Max(4.1 * (gap < near ? gap : near / 16), counter.Value.Margin(mu, reach) * (counter.Value.IsDefinite ? 1 : 100));
            if (!IsCrowded(mu, Math.Max(100 * gap, 1e-11 * (problem.MuScale + mu.Magnitude)), radius) && HasRoom(mu, ref radius))
                cleared = (mu, radius / 2);
            else
                found.RemoveAt(i--);
        }
        return before - found.Count;
    }

    /// <summary>Whether a far smaller disk holds an eigenvalue, but fewer than are listed. In the usual one, neighbours that were skipped would make room.</summary>
    private bool IsCrowded(Complex centre, double radius, double usual) => radius < usual / 10 && counter.Value.InDisk(centre, radius, [], Brief) is > 0 and long count
        && count < Values().Count(mu => (mu - centre).Magnitude < radius / 10);

    /// <summary>Ever wider disks are tried while rounding swamps the determinant, and once more after a shortfall, since a value may be inaccurate.</summary>
    private bool HasRoom(Complex centre, ref double radius)
    {
        Complex[] known = Values();
        bool fellShort = false;
        for (int tries = 0; tries < 6 && radius < problem.MuScale + centre.Magnitude; tries++, radius *= 7)
        {
            double reach = radius;
            long? spare = counter.Value.InDisk(centre, radius, [], Brief) - known.Count(mu => (mu - centre).Magnitude < reach);
            if (spare is not null && (fellShort || spare >= 0))
                return !fellShort || spare == 0;
            fellShort |= spare < 0;
        }
        return !fellShort;
    }

    private long? MissingBeyond(int count, double margin, bool wide)
    {
        // The edge lies just beyond the last value and any that tie with it.
        Complex[] known = Values();
        (double radius, int inside) = ((known[count - 1] - target).Magnitude, count);
        while (inside < known.Length && (known[inside] - target).Magnitude < radius + 2 * margin)
            radius = (known[inside++] - target).Magnitude;

        // An ill-conditioned eigenvalue may be further off than the margin, so a second opinion takes the middle of the next gap.
        if (inside == problem.Order)
            margin += radius;
        else if (wide && inside < known.Length)
            margin = ((known[inside] - target).Magnitude - radius) / 2;
        return counter.Value.InDisk(target, radius + margin, known, budget) - inside;
    }
}
