namespace NativeNlep.Properties.Rounded;

/// <summary>One diagonal entry of a core: its coefficient in each term, and its zeros if it depends on one variable.</summary>
internal sealed record Entry(Complex[] Coefficients, Complex[] Zeros)
{
    public Entry Conjugate => new([.. Coefficients.Select(Complex.Conjugate)], [.. Zeros.Select(Complex.Conjugate)]);

    public bool IsReal => Array.TrueForAll(Coefficients, c => c.Imaginary == 0);

    public Complex At(Complex[] functions) => Coefficients.Zip(functions, Complex.Multiply).Aggregate(Complex.Add);

    public double Size(Complex[] functions) => Coefficients.Zip(functions, Complex.Multiply).Sum(Complex.Abs);
}

/// <summary>
/// Matrices that are triangular together, so that their eigenvalues are the zeros of the diagonal entries. The entries form chains,
/// whose neighbours are coupled by a 1 in the first matrix: equal ones make a Jordan block. A real core holds conjugate chains as 2 × 2 blocks.
/// </summary>
internal sealed class Core
{
    private readonly List<(Entry[] Chain, bool Paired)> blocks = [];

    /// <param name="recipe">The family and the field.</param>
    /// <param name="order">The order of the matrices.</param>
    /// <param name="random">The choices.</param>
    /// <param name="next">Draws an entry, which must be real if asked.</param>
    public Core(Recipe recipe, int order, Random random, Func<bool, Entry> next)
    {
        while (Order < order)
        {
            int room = order - Order;
            bool real = recipe.Field == Field.Symmetric || (recipe.Field == Field.Real && (room < 2 || !random.OneIn(3)));
            Entry first = next(real);
            bool paired = recipe.Field == Field.Real && !first.IsReal;
            int width = paired ? 2 : 1, length = Math.Min(random.Next(1, recipe.Family == Family.Multiple ? 5 : 4), room / width);
            Entry[] copies = [.. Enumerable.Repeat(first, length)];
            Entry[][] chains = (recipe.Family, recipe.Field) switch
            {
                (Family.Multiple, _) or (Family.Defective, Field.Symmetric) => [.. copies.Select(entry => new[] { entry })],
                (Family.Defective, _) => [copies],
                (Family.Separated or Family.NonNormal, not Field.Symmetric) => [[first, .. copies.Skip(1).Select(_ => next(real))]],
                _ => [[first]],
            };
            blocks.AddRange(chains.Select(chain => (chain, paired)));
            Order += width * chains.Sum(chain => chain.Length);
        }
    }

    public int Order { get; }

    public IEnumerable<Entry[]> Chains => blocks.SelectMany(block => block.Paired ? new[] { block.Chain, [.. block.Chain.Select(entry => entry.Conjugate)] } : [block.Chain]);

    /// <summary>The norm of each matrix, within a small factor.</summary>
    public double[] Norms => field ??= [.. blocks[0].Chain[0].Coefficients.Select((_, term) =>
        blocks.Max(block => block.Chain.Max(entry => entry.Coefficients[term].Magnitude) + (term == 0 && block.Chain.Length > 1 ? 1 : 0)))];

    public double Size(Complex[] functions) => Norms.Zip(functions, (norm, value) => norm * value.Magnitude).Sum();

    /// <summary>About the least singular value of a chain with this diagonal: the reciprocal of the largest entry of its inverse.</summary>
    public static double Smallest(Complex[] diagonal)
    {
        double least = double.MaxValue;
        for (int i = 0; i < diagonal.Length; i++)
        {
            double product = 1;
            for (int j = i; j < diagonal.Length; j++)
                least = Math.Min(least, product *= diagonal[j].Magnitude);
        }
        return least;
    }

    public Complex[][,] Matrices() => [.. Norms.Select((_, term) => Matrix(term))];

    private Complex[,] Matrix(int term)
    {
        var m = new Complex[Order, Order];
        int i = 0;
        foreach ((Entry[] chain, bool paired) in blocks)
        {
            for (int k = 0, width = paired ? 2 : 1; k < chain.Length; k++, i += width)
            {
                Complex c = chain[k].Coefficients[term];
                if (paired)
                    (m[i, i], m[i, i + 1], m[i + 1, i], m[i + 1, i + 1]) = (c.Real, c.Imaginary, -c.Imaginary, c.Real);
                else
                    m[i, i] = c;
                for (int j = i; j < i + width && term == 0 && k > 0; j++)
                    m[j - width, j] = 1;
            }
        }
        return m;
    }
}
