using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>Puts on the real axis what only rounding, or a search in complex arithmetic, has left beside it.</summary>
internal static class RealValues
{
    /// <summary>Whether an entry can be refined in real arithmetic.</summary>
    public static bool IsReal(EigenSystem system, EigenvalueSet set, int index) =>
        system.IsRealAt(set.Point(index)) && Vectors.IsReal(set.Right(index))
        && (!set[index].HasLeft || Vectors.IsReal(set.Left(index)));

    /// <summary>A lone value of a real or Hermitian problem that lies within its blur of the axis is real.</summary>
    public static void SnapWithinBlur(EigenSystem system, EigenvalueSet set, int index)
    {
        using var scratch = Scratch.Open();
        Span<Complex> point = set.Point(index), real = scratch.Vector<Complex>(point.Length);
        for (int j = 0; j < point.Length; j++)
        {
            if (!(Math.Abs(point[j].Imaginary) <= set.Blur(index)[j]))
                return;
            real[j] = point[j].Real;
        }
        if (!system.IsRealAt(real) && system[0].SymmetryAt(real) != Op.Adjoint)
            return;
        real.CopyTo(point);
        if (system.IsRealAt(real))
            SnapVectors(system, set, index, Thresholds.Independent);
    }

    /// <summary>A candidate that a complex search has left beside the axis is tried as a real one.</summary>
    public static void SnapIfNearly(EigenSystem system, EigenvalueSet set, int index, double share)
    {
        using var scratch = Scratch.Open();
        Span<Complex> point = set.Point(index), real = scratch.Vector<Complex>(point.Length);
        for (int j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j].Imaginary) > share * Math.Abs(point[j].Real))
                return;
            real[j] = point[j].Real;
        }
        if (system.IsRealAt(real) ? SnapVectors(system, set, index, Thresholds.FewDigits) : system[0].SymmetryAt(real) == Op.Adjoint)
            real.CopyTo(point);
    }

    /// <summary>Drops the imaginary parts of the vectors, if none has more than a share in them once it is turned.</summary>
    private static bool SnapVectors(EigenSystem system, EigenvalueSet set, int index, double share)
    {
        for (int side = 0; side < (set[index].HasLeft ? 2 : 1); side++)
        {
            Span<Complex> vectors = side == 0 ? set.Right(index) : set.Left(index);
            if (Vectors.IsReal(vectors))
                continue;
            for (int i = 0; i < system.Parameters; i++)
                Vectors.Standardize(vectors[system.Part(i)]);
            double imaginary = 0;
            foreach (Complex entry in vectors)
                imaginary += entry.Imaginary * entry.Imaginary;
            if (!(imaginary <= share * share))
                return false;
            foreach (ref Complex entry in vectors)
                entry = entry.Real;
        }
        return true;
    }
}
