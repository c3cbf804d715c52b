namespace NativeNlep.Interop;

/// <summary>An implementation of BLAS and LAPACK.</summary>
public enum BlasProvider
{
    /// <summary>OpenBLAS, the default.</summary>
    OpenBlas = 0,

    /// <summary>Intel MKL, through its single dynamic library <c>mkl_rt</c>.</summary>
    Mkl = 1,

    /// <summary>Reference BLAS and LAPACK, or whatever the system offers under their names.</summary>
    Reference = 2,
}
