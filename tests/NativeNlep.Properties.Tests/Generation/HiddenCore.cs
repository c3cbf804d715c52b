namespace NativeNlep.Properties;

/// <summary>
/// A block diagonal core with given factors, hidden by layers of 2 × 2 transforms of determinant 1.
/// A layer that would round an entry is left out, so the stored matrices have exactly the core's eigenvalues.
/// </summary>
internal sealed class HiddenCore(Recipe recipe, int order, Random random)
{
    // Rows whose values differ by more bits than this are not mixed: the small one would lose all its digits.
    private const int MixedBits = 5;

    private readonly List<ExactMatrix> leftInverses = [], rightInverses = [];

    private bool IsSymmetric => recipe.Field == Field.Symmetric;

    /// <param name="draw">Gives a factor, real if asked, whose zeros are of the size of the given power of two.</param>
    public Model Build(Func<bool, int, Factor> draw)
    {
        var modes = new List<Mode>();
        ExactMatrix[] terms = [];
        for (int start = 0; start < order;)
        {
            int room = order - start;
            bool real = IsSymmetric || (recipe.Field == Field.Real && (room < 2 || !random.OneIn(3)));
            Factor factor = draw(real, Level(start));
            if (start == 0)
                terms = Array.ConvertAll(factor.Coefficients, _ => new ExactMatrix(order));
            int width = recipe.Field == Field.Real && !factor.IsReal ? 2 : 1;
            bool infinite = !IsSymmetric && start > 0 && factor.Coefficients.Skip(1).All(c => c == 0);
            int chain = recipe.Family == Family.Jordan || infinite ? Math.Min(random.Next(1, 4), room / width) : 1;
            int copies = recipe.Family == Family.Multiple ? Math.Min(random.Next(1, 5), room / width) : 1;
            for (int copy = 0; copy < copies; copy++)
            {
                int first = start;
                Place(terms, factor, first, width, chain, coupledTerm: infinite ? 1 : 0);
                var mode = new Mode(factor, chain,
                    () => (Shape(leftInverses, first, width * chain), Shape(rightInverses, first, width * chain)));
                modes.Add(mode);
                if (width == 2)
                    modes.Add(mode with { Factor = factor.Conjugate });
                start += width * chain;
            }
        }
        return new(Hide(terms), [.. modes]);
    }

    /// <summary>A conjugate pair of a real core is a block [a b; −b a].</summary>
    private static void Place(ExactMatrix[] terms, Factor factor, int start, int width, int chain, int coupledTerm)
    {
        for (int k = 0; k < width * chain; k++)
        {
            int i = start + k;
            int side = k % 2 == 0 ? 1 : -1;
            foreach ((ExactMatrix term, Complex c) in terms.Zip(factor.Coefficients))
            {
                term.Put(i, i, width == 1 ? c : c.Real);
                if (width == 2)
                    term.Put(i, i + side, side * c.Imaginary);
            }
            if (k >= width)
                terms[coupledTerm].Put(i - width, i, 1);
        }
    }

    /// <summary>Up to twelve decades, ascending along the diagonal.</summary>
    private int Level(int row) =>
        recipe.Family == Family.Decades ? Math.Min(40, 4 * order) * (row - order / 2) / order : 0;

    private ExactMatrix[] Hide(ExactMatrix[] terms)
    {
        (int Stride, int Offset)[] layers = recipe.Pattern switch
        {
            Pattern.Banded => [(1, 0), (1, 1)],
            Pattern.Sparse => [(1, 0), ((int)Math.Sqrt(order), 0), (1, 1), ((int)Math.Sqrt(order), 1)],
            _ => [.. Enumerable.Range(0, int.Log2(order) + 1).Select(bit => (1 << bit, 0)), (1, 1)],
        };
        foreach ((int stride, int offset) in layers)
            terms = Transform(terms, () => Shears(stride, offset));
        return recipe.Family == Family.Units ? Transform(terms, Units) : terms;
    }

    /// <summary>Turns each A into L A Rᵀ, if that is exact.</summary>
    private ExactMatrix[] Transform(ExactMatrix[] terms, Func<(ExactMatrix Layer, ExactMatrix InverseTransposed)> next)
    {
        var left = next();
        var right = IsSymmetric ? left : next();
        ExactMatrix transposed = right.Layer.Transposed();
        ExactMatrix[] mixed = Array.ConvertAll(terms, term => left.Layer.Times(term).Times(transposed));
        if (!Array.TrueForAll(mixed, term => term.IsExact))
            return terms;
        leftInverses.Add(left.InverseTransposed);
        rightInverses.Add(right.InverseTransposed);
        return mixed;
    }

    private (ExactMatrix, ExactMatrix) Shears(int stride, int offset)
    {
        var layer = new ExactMatrix(order);
        var inverse = new ExactMatrix(order);
        var paired = new bool[order];
        for (int i = 0; i < order; i++)
        {
            if (paired[i])
                continue;
            int j = i + stride;
            Complex c = 0;
            if (i / stride % 2 == offset && j < order && Level(j) - Level(i) <= MixedBits)
            {
                c = random.Pick(0.5, -0.5);
                if (recipe.Field == Field.Complex && random.OneIn(2))
                    c *= Complex.ImaginaryOne;
                paired[j] = true;
                layer.Put(i, j, c);
                layer.Put(j, i, -c);
                layer.Put(j, j, 1 - c * c);
                inverse.Put(i, j, c);
                inverse.Put(j, i, -c);
                inverse.Put(j, j, 1);
            }
            layer.Put(i, i, 1);
            inverse.Put(i, i, 1 - c * c);
        }
        return (layer, inverse);
    }

    /// <summary>Units over twelve decades that no balancing by powers of two quite undoes.</summary>
    private (ExactMatrix, ExactMatrix) Units()
    {
        var layer = new ExactMatrix(order);
        var inverse = new ExactMatrix(order);
        for (int i = 0; i < order; i++)
        {
            double unit = random.Pick(1, 3) * random.PowerOfTwo(-20, 20);
            layer.Put(i, i, unit);
            inverse.Put(i, i, 1 / unit);
        }
        return (layer, inverse);
    }

    private double[] Shape(List<ExactMatrix> inverses, int start, int length)
    {
        var shape = new double[order];
        for (int k = start; k < start + length; k++)
        {
            var x = new Complex[order];
            x[k] = 1;
            x = inverses.Aggregate(x, (vector, inverse) => inverse.Apply(vector));
            for (int i = 0; i < order; i++)
                shape[i] += x[i].Magnitude;
        }
        return shape;
    }
}
