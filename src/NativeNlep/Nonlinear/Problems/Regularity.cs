using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Refuses a T(z) that is singular for every z, where any number would pass as an eigenvalue.</summary>
internal static class Regularity
{
    /// <summary>Tries a few points that no problem would single out, in a disk and, for a formula, near the origin.</summary>
    public static void Require(SearchContext context, Complex centre, double radius)
    {
        if (context.Inverses.IsRegular)
            return;
        List<Complex> points = [centre + radius * new Complex(0.3137, 0.0041), centre - radius * new Complex(0.6719, 0.0013)];
        if (context.Function.Split is not null)
            points.AddRange(new(0.4219, 0.7573), centre + context.Function.LeastLength(centre) * new Complex(0.2351, 0.1709));
        bool MayBeSingular(Complex z) => !context.Monitor.IsCancelled && (!double.IsFinite(context.Function.Norm(z)) || IsSingularAt(context, z));
        if (context.Inverses.IsSingular = context.Function.HasDeterminant && points.TrueForAll(MayBeSingular) && points.Exists(z => double.IsFinite(context.Function.Norm(z))) && IsSingularFarOut())
            throw new SingularProblemException("T(z) is singular for every z, so every number is an eigenvalue.");
        context.Inverses.IsRegular = true;

        // In large units all those points may lie within the rounding error of one defective eigenvalue.
        bool IsSingularFarOut() => !context.Function.CanApply || context.Function.Resolution(centre) / Scalar.Epsilon is not (> 100 and var scale)
            || scale < 100 * radius || MayBeSingular(centre + scale * new Complex(0.1531, 0.2713));
    }

    /// <summary>Whether rounding errors in the entries change a solution wholly: Skeel's condition number, which no scaling of rows or columns affects.</summary>
    private static bool IsSingularAt(SearchContext context, Complex z)
    {
        using var scratch = Scratch.Open();
        ShiftedInverse inverse = context.Inverses.Shared(context.Function);
        if (!inverse.Factor(z))
            return true;
        Span<Complex> x = scratch.Vector<Complex>(inverse.Order), noise = scratch.Vector<Complex>(inverse.Order), change = scratch.Vector<Complex>(inverse.Order);
        var random = new SeededRandom(1);
        random.Fill<Complex>(x);
        inverse.Solve<Complex>(x);
        Vectors.Normalize(x);
        for (int i = 0; i < x.Length; i++)
            noise[i] = random.Next() * x[i];
        context.Function.Apply<Complex>(z, 0, noise, change);
        foreach (ref Complex entry in change)
            entry *= random.Next();
        inverse.Solve<Complex>(change);
        return !(Vectors.Norm<Complex>(change) * Scalar.Epsilon < 0.003);
    }
}
