namespace NativeNlep.Properties;

/// <summary>The true values are as accurate as they claim, by exact arithmetic on the stored matrices.</summary>
public class GeneratorTests
{
    [Test]
    public void TheDeterminantChangesSignWithinTheErrorOfASimpleRealValue(
        [Values] Family family, [Values(Pattern.Banded, Pattern.Full)] Pattern pattern)
    {
        int confirmed = 0;
        for (int seed = 0; seed < 4; seed++)
        {
            bool mesh = family >= Family.Grid;
            Form form = mesh || seed < 2 ? Form.Linear : Form.Polynomial;
            Field field = mesh || (seed % 2 == 0 && family != Family.Jordan) ? Field.Symmetric : Field.Real;
            var problem = new KnownNonlinear(new(form, family, field, pattern, 17 - 3 * seed) { Seed = seed });
            foreach (Ball value in problem.Spectrum.Select(known => known.Parts[0]).Distinct())
            {
                if (value.Centre.Imaginary != 0 || value.Centre == 0)
                    continue;
                double low = Math.BitDecrement(value.Centre.Real - value.Radius);
                double high = Math.BitIncrement(value.Centre.Real + value.Radius);
                int copies = problem.Spectrum.Count(known => (known.Value - value.Centre).Magnitude <= value.Radius);
                int product = Sign(problem.Terms, low) * Sign(problem.Terms, high);
                Assert.That(product, Is.EqualTo(copies % 2 == 0 ? 1 : -1), $"{problem.Recipe}: {value}");
                confirmed += copies % 2;
            }
        }
        Assert.That(confirmed, Is.GreaterThan(3));
    }

    /// <summary>The sign of det Σ zᵗ Aₜ, by Bareiss's elimination in integers.</summary>
    private static int Sign(ExactMatrix[] terms, double z)
    {
        // Every number here is a whole multiple of 2 to the minus this.
        const int Bits = 90;
        static BigInteger Whole(double x) => new(Math.ScaleB(x, Bits));
        int n = terms[0].Order;
        BigInteger[][] rows = [.. Enumerable.Range(0, n).Select(_ => new BigInteger[n])];
        for (int t = 0; t < terms.Length; t++)
        {
            BigInteger power = BigInteger.Pow(Whole(z), t) << (Bits * (terms.Length - 1 - t));
            foreach ((int i, int j, Complex value) in terms[t].Entries)
                rows[i][j] += power * Whole(value.Real);
        }

        int sign = 1;
        BigInteger previous = 1;
        for (int k = 0; k < n; k++)
        {
            int pivot = Array.FindIndex(rows, k, row => !row[k].IsZero);
            if (pivot < 0)
                return 0;
            (rows[k], rows[pivot]) = (rows[pivot], rows[k]);
            sign *= pivot == k ? 1 : -1;
            foreach (BigInteger[] row in rows[(k + 1)..])
            {
                for (int j = k + 1; j < n; j++)
                    row[j] = (row[j] * rows[k][k] - row[k] * rows[k][j]) / previous;
            }
            previous = rows[k][k];
        }
        return sign * previous.Sign;
    }
}
