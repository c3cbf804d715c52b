namespace NativeNlep.Properties;

/// <summary>K and M of uniform grids. Each mode has the factor (κ, 1), where K x = κ M x and xᵀ M x = 1.</summary>
internal static class Grids
{
    // The closed form takes about eight roundings of positive numbers.
    private const double ClosedFormError = 6 * Model.Epsilon;

    public static Model Of(Recipe recipe, int order, Random random)
    {
        if (recipe.Family is Family.GradedMesh or Family.Contrast)
            return Strings.Of(recipe.Family, order, random);
        bool held = recipe.Family == Family.Penalty;
        int height = recipe.Pattern == Pattern.Banded || order < 16 ? 1 : (int)Math.Sqrt(order);
        int width = Math.Max(order / height, held ? 3 : 2);
        bool consistent = !held && random.OneIn(2);
        var across = new Line(width, recipe.Family, consistent);
        var up = new Line(height, recipe.Family, consistent);

        // The unit puts the lowest value near 10, as on the unit interval.
        double unit = Math.ScaleB(1, 2 * int.Log2(width) + (consistent ? 3 : 0));
        double penalty = held ? random.Decades(12, 30) : double.PositiveInfinity;
        var k = new ExactMatrix(width * height);
        var m = new ExactMatrix(width * height);
        for (int node = 0; node < k.Order; node++)
        {
            (int i, int a) = Math.DivRem(node, width);
            foreach ((int j, int b) in up.Neighbours(i).SelectMany(j => across.Neighbours(a).Select(b => (j, b))))
            {
                double stiffness = up.Stiffness(i, j) * across.Mass(a, b) + up.Mass(i, j) * across.Stiffness(a, b);
                bool fixedNode = i == j && a == b && (up.IsHeld(i) || across.IsHeld(a));
                k.Put(node, j * width + b, unit * (fixedNode ? penalty : stiffness));
                m.Put(node, j * width + b, up.Mass(i, j) * across.Mass(a, b));
            }
        }

        Mode ModeOf(int p, int q)
        {
            double kappa = unit * (up.Value(p) + across.Value(q));

            // Eliminating the held nodes takes at most 2 xᵀKx / (penalty − 16) from xᵀKx.
            var factor = new Factor([kappa, 1]) { Error = kappa * (ClosedFormError + 3 / penalty) };
            return new(factor, 1, () =>
            {
                double[] x = [.. from i in Enumerable.Range(0, height)
                                 from a in Enumerable.Range(0, width)
                                 select up.Shape(p, i) * across.Shape(q, a)];
                double mass = m.Entries.Sum(entry => x[entry.Row] * entry.Value.Real * x[entry.Column]);
                double[] shape = Array.ConvertAll(x, entry => Math.Abs(entry) / Math.Sqrt(mass));
                return (shape, shape);
            });
        }
        return new([k, m], [.. from p in up.Modes from q in across.Modes select ModeOf(p, q)])
        {
            Unlisted = unit * penalty / 2,
        };
    }

    /// <summary>Linear elements on a line, with integer entries. A line of one node adds no dimension.</summary>
    private sealed record Line(int Nodes, Family Family, bool Consistent)
    {
        public IEnumerable<int> Modes => IsFree ? Enumerable.Range(0, Nodes) : Enumerable.Range(1, Cells - 1);

        private bool IsFree => Family == Family.FreeGrid || Nodes == 1;

        private int Cells => Family == Family.Grid ? Nodes + 1 : Math.Max(Nodes - 1, 1);

        public IEnumerable<int> Neighbours(int i) => Enumerable.Range(i - 1, 3).Where(j => j >= 0 && j < Nodes);

        public bool IsHeld(int i) => Family == Family.Penalty && Nodes > 1 && IsEnd(i);

        public double Stiffness(int i, int j) => Nodes == 1 ? 0 : i == j ? 2 * Share(i) : -1;

        public double Mass(int i, int j) =>
            Nodes == 1 ? 1 : i == j ? Share(i) * (Consistent ? 4 : 1) : Consistent ? 1 : 0;

        public double Value(int mode) => 4 * Math.Pow(double.SinPi(mode / (2.0 * Cells)), 2)
            / (Consistent ? 4 + 2 * double.CosPi((double)mode / Cells) : 1);

        public double Shape(int mode, int i) => IsFree
            ? double.CosPi((double)mode * i / Cells)
            : double.SinPi((double)mode * (Family == Family.Grid ? i + 1 : i) / Cells);

        private bool IsEnd(int i) => i == 0 || i == Nodes - 1;

        private double Share(int i) => IsFree && IsEnd(i) ? 0.5 : 1;
    }
}
