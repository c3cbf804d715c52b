using NativeNlep.Nonlinear;

namespace NativeNlep.Tests;

internal static class Methods
{
    /// <summary>The nonlinear methods that take any function, and any request.</summary>
    public static readonly NonlinearMethod[] General =
        [.. Enum.GetValues<NonlinearMethod>().Where(method => !IsNarrow(method))];

    /// <summary>Whether a method takes only definite pencils, or only the nearest of a rational problem.</summary>
    public static bool IsNarrow(Enum method) => method is NonlinearMethod.Lanczos or NonlinearMethod.KrylovSchur;
}
