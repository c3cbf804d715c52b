namespace NativeNlep.Properties.Rounded;

/// <summary>Draws the points from which a family's eigenvalues are made.</summary>
internal sealed class Points(Recipe recipe, Random random)
{
    private readonly Complex[] centres = [.. Enumerable.Range(0, 2 + recipe.Order / 3).Select(_ => random.Point(2, real: false))];
    private readonly double tightness = random.Decades(-9, -3);

    // On a grid, values coincide with each other, with the target and with the edge of the region.
    public bool OnGrid { get; } = recipe.Family == Family.Multiple && random.OneIn(2);

    public Complex Next(bool real)
    {
        Complex point = random.Point(2, real), centre = centres[random.Next(centres.Length)];
        int steps = 1 + recipe.Order / 8;
        return recipe.Family switch
        {
            Family.Clustered => (real ? centre.Real : centre) + tightness * point,
            Family.Graded => point * random.Decades(-3, recipe.Form == Form.Exponential ? 0 : 3),
            Family.SingularCoefficients when (real || recipe.Field == Field.Complex) && random.OneIn(Math.Max(5, recipe.Order / 2)) => 0,
            _ => OnGrid ? new Complex(Math.Round(steps * point.Real), real ? 0 : Math.Ceiling(steps * Math.Abs(point.Imaginary))) / steps : point,
        };
    }
}
