namespace NativeNlep;

/// <summary>Numbers in messages.</summary>
internal static class Numbers
{
    /// <summary>A complex number as it is typed on the command line.</summary>
    public static string Text(this Complex z) => z.Imaginary == 0 ? FormattableString.Invariant($"{z.Real:G9}") : FormattableString.Invariant($"{z.Real:G9}{(z.Imaginary < 0 ? "" : "+")}{z.Imaginary:G9}i");
}
