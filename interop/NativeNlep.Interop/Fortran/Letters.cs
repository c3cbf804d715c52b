namespace NativeNlep.Interop;

/// <summary>What is done to a matrix before it is used.</summary>
public enum Op
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>It is transposed.</summary>
    Transpose = 1,

    /// <summary>It is transposed and conjugated.</summary>
    Adjoint = 2,
}

/// <summary>The side from which a matrix multiplies.</summary>
public enum Side
{
    /// <summary>From the left.</summary>
    Left = 0,

    /// <summary>From the right.</summary>
    Right = 1,
}

/// <summary>The triangle of a matrix that is read.</summary>
public enum Triangle
{
    /// <summary>The diagonal and what is above it.</summary>
    Upper = 0,

    /// <summary>The diagonal and what is below it.</summary>
    Lower = 1,
}

/// <summary>The letters by which Fortran takes these options.</summary>
internal static class Letters
{
    public static char Letter(this Op op) => Pick("NTC", (int)op, nameof(op));

    public static char Letter(this Side side) => Pick("LR", (int)side, nameof(side));

    public static char Letter(this Triangle triangle) => Pick("UL", (int)triangle, nameof(triangle));

    /// <summary>The job letter for vectors that may be left out.</summary>
    public static char Vectors(bool wanted) => wanted ? 'V' : 'N';

    private static char Pick(string letters, int index, string name) =>
        (uint)index < (uint)letters.Length ? letters[index] : throw new ArgumentOutOfRangeException(name);
}
