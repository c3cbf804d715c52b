namespace NativeNlep.Properties.Rounded;

/// <summary>Hides a core by an equivalence of known condition, and changes its units: the eigenvalue w of the core becomes z = Shift + Unit · w.</summary>
internal sealed class Disguise
{
    private readonly Recipe recipe;
    private readonly Random mixing, balancing;
    private readonly double factor;

    public Disguise(Recipe recipe)
    {
        (this.recipe, mixing, balancing) = (recipe, recipe.Stream(recipe.Has(Twists.Remixed) ? 1 : 2), recipe.Stream(3));
        Random units = recipe.Stream(4);
        Condition = recipe.Family == Family.NonNormal ? units.Decades(1, 4) : 4;
        (double unit, double size, double shift) = (units.Decades(-6, 6), units.Decades(-100, 100), units.Decades(0, 3) * (units.OneIn(2) ? 1 : -1));
        (Unit, factor) = recipe.Has(Twists.Scaled) ? (unit, size) : (1, 1);
        Shift = recipe.Has(Twists.Shifted) ? shift * Unit : 0;
    }

    /// <summary>The product of the condition numbers of the two transforms.</summary>
    public double Condition { get; }

    /// <summary>By how much a relative error in the problem grows in the core, since the tolerance is relative to z and not to w.</summary>
    public double Magnification => Condition * (1 + Math.Abs(Shift / Unit));

    public double Unit { get; }

    public double Shift { get; }

    public bool IsComplex => recipe.Field == Field.Complex || recipe.Has(Twists.StoredComplex);

    public Complex ToProblem(Complex w) => Shift + Unit * w;

    public Complex ToCore(Complex z) => (z - Shift) / Unit;

    /// <summary>Turns each M into P M Q.</summary>
    public Complex[][,] Mix(Complex[][,] matrices)
    {
        int n = matrices[0].GetLength(0), layers = recipe.Pattern == Pattern.Full ? 2 + int.Log2(n) : 1;
        bool congruent = recipe.Field == Field.Symmetric;
        foreach (bool rows in congruent ? new[] { true } : [true, false])
        {
            void Scale(Func<double> next) => Array.ForEach([.. Enumerable.Range(0, n)], i => Turn(matrices, i, i, next(), 0, rows, !rows || congruent));
            for (int layer = 0; layer < 2 * layers; layer++)
            {
                int[] order = [.. Enumerable.Range(0, n)];
                if (recipe.Pattern != Pattern.Banded)
                    mixing.Shuffle(order);
                for (int k = layer % 2 * (n > 2 ? 1 : 0); k + 1 < n; k += 2)
                {
                    (double sine, double cosine) = Math.SinCos(mixing.Between(0, 2 * Math.PI));
                    Turn(matrices, order[k], order[k + 1], cosine, Complex.FromPolarCoordinates(sine, recipe.Field == Field.Complex ? mixing.Between(0, Math.PI) : 0), rows, !rows || congruent);
                }
                if (layer == layers - 1)
                    Scale(() => Math.Pow(Condition, mixing.Between(-0.25, 0.25)));
            }
            Scale(() => Math.Sqrt(factor) * (recipe.Has(Twists.Unbalanced) ? balancing.Decades(-2, 2) : 1));
        }
        for (int i = 0; i < n * n && congruent; i++)
            Array.ForEach(matrices, m => m[i / n, i % n] = m[Math.Min(i / n, i % n), Math.Max(i / n, i % n)]);
        return matrices;
    }

    public Matrix Store(Complex[,] entries) => IsComplex ? Store<Complex>(entries) : Store<double>(entries);

    public Matrix<T> Store<T>(Complex[,] entries) where T : unmanaged, INumberBase<T>
    {
        int n = entries.GetLength(0);
        bool full = recipe.Has(Twists.StoredFull);

        // A black box calls this many thousands of times.
        (List<int> rows, List<int> columns, List<T> values) = ([], [], new(full ? n * n : 0));
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < n; i++)
            {
                Complex entry = entries[i, j];
                if (!full && entry == 0)
                    continue;
                values.Add(typeof(T) == typeof(double) ? T.CreateChecked(entry.Real) : (T)(object)entry);
                if (full)
                    continue;
                rows.Add(i);
                columns.Add(j);
            }
        }
        return full ? Matrix.View(values.ToArray(), n, n) : Matrix.FromTriplets<T>(n, n, rows.ToArray(), columns.ToArray(), values.ToArray());
    }

    /// <summary>Rotates two rows, two columns or both; one that is given twice is scaled.</summary>
    private static void Turn(Complex[][,] matrices, int i, int j, double cosine, Complex sine, bool rows, bool columns)
    {
        (Complex, Complex) Turned(Complex x, Complex y) => (cosine * x + sine * y, cosine * y - Complex.Conjugate(sine) * x);
        foreach (Complex[,] m in matrices)
        {
            for (int k = 0; rows && k < m.GetLength(0); k++)
                (m[i, k], m[j, k]) = Turned(m[i, k], m[j, k]);
            for (int k = 0; columns && k < m.GetLength(0); k++)
                (m[k, i], m[k, j]) = Turned(m[k, i], m[k, j]);
        }
    }
}
