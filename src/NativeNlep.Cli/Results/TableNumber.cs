using System.Globalization;

namespace NativeNlep.Cli;

/// <summary>Writes a number for a table, without the digits that its uncertainty denies.</summary>
internal static class TableNumber
{
    // As many as a column shows by default.
    private const int MostDigits = 14;

    /// <summary>An uncertainty that is not finite is no estimate, so it leaves the digits to the format.</summary>
    public static string Text(Complex value, string format, double uncertainty)
    {
        string real = Part(value.Real, format, uncertainty);
        if (value.Imaginary == 0 || IsHidden(value.Imaginary, uncertainty))
            return real;
        return $"{real}{(value.Imaginary < 0 ? '-' : '+')}{Part(Math.Abs(value.Imaginary), format, uncertainty)}i";
    }

    private static bool IsHidden(double part, double uncertainty) =>
        double.IsFinite(uncertainty) && Math.Abs(part) < uncertainty;

    private static string Part(double part, string format, double uncertainty)
    {
        if (IsHidden(part, uncertainty))
            return "0";
        if (uncertainty > 0 && double.IsFinite(uncertainty) && double.IsFinite(part))
        {
            // The last digit is the last whose unit is no smaller than the uncertainty, or else the first.
            double digits = Math.Floor(Math.Log10(Math.Abs(part))) - Math.Ceiling(Math.Log10(uncertainty)) + 1;
            format = digits < MostDigits ? $"G{(int)Math.Max(digits, 1)}" : format;
        }

        // Adding zero turns −0 into 0.
        return (part + 0.0).ToString(format, CultureInfo.InvariantCulture).Replace('E', 'e');
    }
}
