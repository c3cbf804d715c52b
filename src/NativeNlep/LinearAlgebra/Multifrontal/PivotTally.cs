using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>What the pivots so far say of the inertia and the determinant.</summary>
internal unsafe struct PivotTally<T>() where T : unmanaged, INumberBase<T>
{
    private PivotProduct<T> inverseDeterminant = new();

    public int Negative { get; private set; }

    public int Zero { get; private set; }

    /// <summary>That of the pivots that are not zero.</summary>
    public readonly Complex LogDeterminant => -inverseDeterminant.Log;

    /// <summary>D⁻¹ has the inertia of D.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Panel<T> panel)
    {
        for (int j = 0; j < panel.Pivots; j++)
        {
            T determinant = panel.Inverse[j];
            bool isNegative = Scalar.Real(determinant) < 0;
            if (panel.HasPairs && !T.IsZero(panel.BelowInverse[j]))
            {
                determinant = determinant * panel.Inverse[j + 1] - panel.BelowInverse[j] * panel.AboveInverse(j);
                j++;
            }
            Negative += Scalar.Real(determinant) < 0 ? 1 : isNegative ? 2 : 0;
            if (T.IsZero(determinant))
                Zero++;
            else
                inverseDeterminant.Multiply(determinant);
        }
    }
}
