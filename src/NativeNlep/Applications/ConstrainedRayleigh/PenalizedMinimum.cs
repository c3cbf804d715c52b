using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The minimum for a matrix with <see cref="Penalties"/>, found among the free unknowns.</summary>
internal static class PenalizedMinimum
{
    // The share of a constraint's square that may lie on held unknowns. With more it could force them from zero.
    private const double MostShare = 0.5;

    // Each step at least doubles the weight of a share near 1 against those that are allowed.
    private const int PowerSteps = 30;

    /// <summary>Null if there are no penalties, or if the constraints keep their unknowns from being zero.</summary>
    public static SolveResult<ConstrainedMinimum>? TrySolve(Workspace workspace, Matrix<double>? a, Matrix<double> c,
        double[] b, ConstraintSpace constraints, ConvergenceMonitor monitor)
    {
        if (a is null || Penalties.Find(a) is not { } penalties || penalties.Free <= c.Columns)
            return null;
        if (Enumerable.Range(0, a.Rows).Any(i => penalties.Holds(i) && a[i, i] < 0)
            || HeldShare(penalties, constraints, a.Rows) > MostShare)
            return null;
        ConstraintSpace freeConstraints;
        try
        {
            freeConstraints = new(workspace, penalties.RestrictRows(c), b);
        }
        catch (ConstraintException)
        {
            return null;
        }
        if (freeConstraints.Radius == 0)
            return null;

        Matrix<double> free = penalties.Restrict(a);
        SolveResult<ConstrainedMinimum> result = ConstrainedRayleighProblem.Run(
            workspace, new SymmetricProduct(free), free, freeConstraints, penalties.Least, monitor);
        return new([.. result.Select(Extend)], result.Report)
        {
            LastIterate = result.LastIterate is { } last ? Extend(last) : null,
        };

        ConstrainedMinimum Extend(ConstrainedMinimum found)
        {
            double[] v = penalties.Extend(found.Vector.Span), image = new double[v.Length];
            a.Multiply<double>(v, image.AsSpan());
            Vectors.Add<double>(-found.Multiplier, v, image);
            constraints.Project(image);
            double residual = Vectors.Norm<double>(image) / (penalties.Least + Math.Abs(found.Multiplier));
            residual = Math.Max(residual, Math.Max(constraints.Violation(v), Math.Abs(Vectors.Norm<double>(v) - 1)));
            return new(v, found.Minimum, found.Multiplier, residual, found.IsHardCase)
            {
                MultiplierUncertainty = found.MultiplierUncertainty,
                MinimumUncertainty = found.MinimumUncertainty,
            };
        }
    }

    /// <summary>The largest share of its square that a combination of the constraints has on held unknowns.</summary>
    private static double HeldShare(Penalties penalties, ConstraintSpace constraints, int order)
    {
        using var scratch = Scratch.Open();
        Span<double> x = scratch.Vector<double>(order), projected = scratch.Vector<double>(order);
        new SeededRandom(order).Fill<double>(x);
        double share = 1;
        for (int step = 0; step < PowerSteps && share > 0; step++)
        {
            x.CopyTo(projected);
            constraints.Project(projected);
            for (int i = 0; i < order; i++)
                x[i] = penalties.Holds(i) ? x[i] - projected[i] : 0;
            share = Vectors.Normalize(x);
        }
        return share;
    }
}
