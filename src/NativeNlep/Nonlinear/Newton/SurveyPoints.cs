using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Chooses where to survey once the target shows nothing new: beside poles, where eigenvalues gather, beside
/// eigenvalues, where a skipped one often lies, and at scattered points.
/// </summary>
internal sealed class SurveyPoints(SearchContext context)
{
    // After its first turn a pole gets every fifth point, at a share of the distance that spans five decades.
    private const int PoleTurn = 5, Decades = 5;

    // A point beside a value or a pole goes at most this share of the way, and those so far outside still count.
    private const double Beside = 0.1;

    // Successive points turn by the golden angle. This power of a uniform number puts most of them near the edge,
    // where the target shows least.
    private const double GoldenAngle = 2.39996, TowardsEdge = 0.3;

    // A region that so many random points of its disk miss is thin, and gets a point of its outline.
    private const int MostTries = 10;

    /// <summary>The poles and branch points.</summary>
    public Complex[] Singular { get; } = [.. context.Function.Poles, .. context.Function.BranchPoints];

    /// <param name="number">Counts the points from 1 since the last eigenvalue.</param>
    /// <param name="target">The centre of the disk to choose from.</param>
    /// <param name="radius">Its radius.</param>
    /// <param name="goal">The region in that disk, if there is one.</param>
    /// <param name="found">The pairs so far.</param>
    /// <param name="spacing">About the distance between eigenvalues.</param>
    public Complex Next(int number, Complex target, double radius, Region? goal, List<Eigenpair> found, double spacing)
    {
        double Distance(Complex z) => (z - target).Magnitude;
        bool IsNear(Complex z) => Distance(z) <= (1 + Beside) * radius;
        Complex[] poles = Array.FindAll(Singular, IsNear);
        double aroundPole = Math.Min(radius, spacing / Beside);
        if (number <= poles.Length)
            return poles[number - 1] + Shares.Aside * aroundPole * Direction();
        if (poles.Length > 0 && number % PoleTurn == 0)
        {
            Complex pole = poles[context.Random.Next(poles.Length)];
            return pole + aroundPole * Math.Pow(Beside, 1 + Decades * Uniform()) * Direction();
        }

        number -= poles.Length;
        Complex[] values = [.. found.Select(pair => pair.Value).Where(IsNear).OrderByDescending(Distance)];
        if (values.Length > 0 && number % 3 == 1)
        {
            Complex value = values[number / 3 % values.Length];
            return value + Beside * Uniform() * (target - value + (number > 1 ? radius * Direction() : 0));
        }

        // A far too large disk needs some points at every scale.
        double share = number % 3 == 0 && radius > 4 * spacing
            ? Math.Pow(spacing / radius, Uniform())
            : Math.Pow(Uniform(), TowardsEdge);
        double angle = GoldenAngle * (context.Monitor.Iterations + number);
        Complex point = target + Complex.FromPolarCoordinates(share * radius, angle);
        for (int tries = 0; tries < MostTries && goal?.Contains(point) == false; tries++)
            point = target + radius * Math.Sqrt(Uniform()) * Direction();
        return goal?.Contains(point) == false ? OnOutline(goal) : point;
    }

    private Complex OnOutline(Region region)
    {
        Complex[] corners = region.Outline();
        int corner = context.Random.Next(corners.Length);
        return corners[corner] + Uniform() * (corners[(corner + 1) % corners.Length] - corners[corner]);
    }

    private double Uniform() => Math.Abs(context.Random.Next());

    private Complex Direction() => Complex.FromPolarCoordinates(1, Math.PI * context.Random.Next());
}
