namespace NativeNlep.IO;

/// <summary>What a file may claim. A sparse matrix takes memory for each column however few entries it has.</summary>
internal static class MatrixLimits
{
    public const int LargestOrder = 100_000_000;

    public static bool Allow(int rows, int columns) => rows is >= 0 and <= LargestOrder && columns is >= 0 and <= LargestOrder;
}
