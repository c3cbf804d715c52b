namespace NativeNlep;

/// <summary>Numbers as the user gives and reads them.</summary>
internal static class Numbers
{
    /// <summary>A complex number as it is typed on the command line.</summary>
    public static string Text(this Complex z) => z.Imaginary == 0 ? FormattableString.Invariant($"{z.Real:G9}") : FormattableString.Invariant($"{z.Real:G9}{(z.Imaginary < 0 ? "" : "+")}{z.Imaginary:G9}i");

    public static void RequireFiniteTarget(Complex target)
    {
        if (!Complex.IsFinite(target))
            throw new ArgumentException($"The target is {target}, but must be finite.", nameof(target));
    }
}
