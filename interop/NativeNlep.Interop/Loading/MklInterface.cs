namespace NativeNlep.Interop;

/// <summary>
/// The layer by which MKL's single library takes its calls. It is chosen once for the process, before the first of them,
/// and decides the width of integers and how a function returns a complex number.
/// </summary>
internal sealed unsafe class MklInterface
{
    private const string Variable = "MKL_INTERFACE_LAYER";

    // The flags of mkl_service.h.
    private const int Ilp64 = 1, Gnu = 2;

    private readonly int layer;

    /// <exception cref="NativeLibraryException">The process has chosen 64-bit integers.</exception>
    public MklInterface(LoadedLibrary mkl)
    {
        // Other code in the process may count on the variable, so it is not overruled.
        string setting = Environment.GetEnvironmentVariable(Variable) ?? "";
        if (setting.Contains("ILP64", StringComparison.OrdinalIgnoreCase))
            throw new NativeLibraryException($"{Variable} is {setting}, which gives {mkl.Path} 64-bit integers, and the bindings need 32-bit ones. Unset it, or set it to LP64.");

        // ARPACK is compiled by gfortran. The answer is the layer in force, which is an earlier one if MKL has been called.
        var choose = (delegate* unmanaged[Cdecl]<int, int>)mkl.Find("MKL_Set_Interface_Layer");
        layer = Math.Max(choose(OperatingSystem.IsLinux() ? Gnu : 0), 0);
        if ((layer & Ilp64) != 0)
            throw new NativeLibraryException($"This process has set {mkl.Path} to 64-bit integers (ILP64), and the bindings need 32-bit ones. Choose its LP64 layer, or another provider.");
    }

    /// <summary>Before release 3.9, which has a <c>zzdotc</c> of its own, ARPACK calls <c>zdotc</c>, and would crash in Intel's convention.</summary>
    public void RequireConventionOf(LoadedLibrary arpack)
    {
        if (OperatingSystem.IsLinux() && (layer & Gnu) == 0 && arpack.Find("zzdotc_") == 0 && arpack.Find("_gfortran_st_write") != 0)
            throw new NativeLibraryException($"{arpack.Path} needs gfortran's calling convention, and this process has started MKL with Intel's. Set {Variable} to LP64,GNU.");
    }
}
