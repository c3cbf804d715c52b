namespace NativeNlep.Properties;

/// <summary>Recipes on both sides of each size at which the library changes its method or its storage.</summary>
internal static class Switches
{
    public static string[] Quick { get; } =
    [
        // QZ on a linearization up to order 120, or up to three times the count.
        "Linear Units Real Banded 120 Disk 5 1 Auto None",
        "Linear Units Real Banded 121 Disk 5 1 Auto None",
        "Polynomial Penalty Symmetric Banded 60 Nearest 4 1 Auto None",
        "Polynomial Penalty Symmetric Banded 61 Nearest 4 1 Auto None",
        "Exponential Separated Complex Full 6 Disk 5 1 Auto None",
        "Exponential Separated Complex Full 7 Disk 5 1 Auto None",
        "Linear Clustered Real Banded 150 Nearest 49 1 Auto None",
        "Linear Clustered Real Banded 150 Nearest 50 1 Auto None",

        // Sparse storage from order 200.
        "Rational Multiple Real Sparse 199 Rectangle 4 1 Auto None",
        "Rational Multiple Real Sparse 200 Rectangle 4 1 Auto None",

        // A count by default while a factorization is cheap, and paired poles from order 1,500.
        "SquareRoot Grid Symmetric Sparse 900 Disk 4 1 Auto None",
        "SquareRoot Penalty Symmetric Sparse 4096 Disk 4 1 Auto None",
        "Polynomial Decades Real Banded 1499 Disk 4 1 Auto None",
        "Polynomial Decades Real Banded 1500 Disk 4 1 Auto None",

        // Safeguarded iteration from order 2,000.
        "Linear GradedMesh Symmetric Banded 1999 Interval 6 1 Auto None",
        "Linear GradedMesh Symmetric Banded 2000 Interval 6 1 Auto None",

        // Krylov-Schur on long vectors from order 10,000.
        "Pencil NullSpace Symmetric Banded 9999 Nearest 4 1 KrylovSchur None",
        "Pencil Penalty Symmetric Sparse 10000 Nearest 4 1 KrylovSchur None",
        "Linear FreeGrid Symmetric Banded 20000 Interval 4 1 Auto None",

        // Two parameters: QZ up to order 64, slices from 120 values, and low-rank vectors from order 12,000.
        "TwoParameter Units Real Full 8x8 Nearest 4 1 Auto None",
        "TwoParameter Units Real Full 13x5 Nearest 4 1 Auto None",
        "TwoParameter Grid Symmetric Banded 24x20 Nearest 119 1 Auto None",
        "TwoParameter Grid Symmetric Banded 24x20 Nearest 120 1 Auto None",
        "TwoParameter Separated Real Banded 14x10 Nearest 70 1 Auto None",
        "TwoParameter Separated Real Banded 14x10 Nearest 71 1 Auto None",
        "TwoParameter Penalty Symmetric Banded 120x100 Nearest 4 1 Auto None",
        "TwoParameter Penalty Symmetric Banded 125x100 Nearest 4 1 Auto None",
    ];

    /// <summary>Those that take seconds, and so belong to a long run.</summary>
    public static string[] Slow { get; } =
    [
        // Full matrices whose factorization is cheap, not cheap, and costly; and a costly sparse one.
        "Exponential Separated Real Full 220 Disk 4 1 Auto None",
        "Exponential Separated Real Full 330 Disk 4 1 Auto None",
        "Linear Separated Real Full 560 Disk 4 1 Auto None",
        "Polynomial Grid Symmetric Sparse 20000 Nearest 4 1 Auto None",

        // A matrix-free problem leaves the contour from order 500.
        "Linear Grid Symmetric Sparse 49 Disk 2 1 Auto BlackBox,MatrixFree",
        "Linear Grid Symmetric Sparse 506 Disk 2 1 Auto BlackBox,MatrixFree",

        // Two parameters: QZ for most of the values up to order 1,200, and full vectors up to an equation of 2,500.
        "TwoParameter Grid Symmetric Banded 40x30 Nearest 600 1 Auto None",
        "TwoParameter Grid Symmetric Banded 41x30 Nearest 620 1 Auto None",
        "TwoParameter Contrast Symmetric Banded 2500x8 Nearest 3 1 Auto None",
        "TwoParameter Contrast Symmetric Banded 2501x7 Nearest 3 1 Auto None",
        "TwoParameter Grid Symmetric Banded 250x220 Nearest 399 1 Auto None",
        "TwoParameter Grid Symmetric Banded 250x220 Nearest 400 1 Auto None",
    ];
}
