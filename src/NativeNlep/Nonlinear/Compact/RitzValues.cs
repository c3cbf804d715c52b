using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The Ritz values of a linearization: which are wanted, how far they have converged, and which a restart keeps.</summary>
internal sealed class RitzValues(Workspace workspace)
{
    // A value is to be accurate relative to itself down to this share of the cell, and no residual falls below a few roundings.
    private const double SmallestShare = 1e-2, LeastResidual = 1e-15;

    private readonly NativeMatrix<Complex> coordinates = workspace.Matrix<Complex>();

    // The distance from the cell, which is 0 for a wanted value, and the residual over what is asked of it.
    private readonly NativeMatrix<double> distances = workspace.Matrix<double>(), lags = workspace.Matrix<double>();
    private readonly NativeMatrix<bool> selected = workspace.Matrix<bool>();
    private int locked;

    public ReadOnlyMatrixSpan<Complex> Coordinates => coordinates.View;

    /// <summary>How many lie in the cell or are locked.</summary>
    public int Wanted { get; private set; }

    public int Converged { get; private set; }

    /// <summary>The largest ratio of a wanted residual to its tolerance.</summary>
    public double Lag { get; private set; }

    /// <summary>The value that has that ratio.</summary>
    public Complex Slowest { get; private set; }

    public void Compute(RationalPencil<Complex> pencil, Linearization linearization, Sheet sheet, double tolerance)
    {
        int size = pencil.Size;
        pencil.RayleighRitz();
        Span<double> lag = lags.Resize(size), distance = distances.Resize(size);
        pencil.RitzVectors(coordinates.Reshape(size + 1, size), lag);
        (locked, Wanted, Converged, Lag) = (pencil.Locked, 0, 0, 0);
        for (int j = 0; j < size; j++)
        {
            Complex w = pencil.RitzValue(j), z = linearization.Z(w);
            distance[j] = Complex.IsFinite(z) ? sheet.Cell.Distance(z) : double.MaxValue;
            foreach (Complex pole in linearization.Poles)
                distance[j] = (z - pole).Magnitude <= sheet.Resolution ? double.Epsilon : distance[j];

            // A value that is small beside the cell is still to be accurate relative to itself, within reason.
            lag[j] = j < locked || double.IsInfinity(tolerance) ? 0 : lag[j] / Math.Max(tolerance * Math.Clamp(z.Magnitude / linearization.Radius, SmallestShare, 1), LeastResidual);
            if (distance[j] > 0 && j >= locked)
                continue;
            (Wanted, Converged) = (Wanted + 1, lag[j] <= 1 ? Converged + 1 : Converged);
            if (lag[j] > Lag)
                (Lag, Slowest) = (lag[j], w);
        }
    }

    public int[] WantedIndices() => [.. Enumerable.Range(0, distances.Rows).Where(j => distances.Span[j] == 0)];

    /// <summary>The locked values, and up to a total those nearest the cell that have converged.</summary>
    public ReadOnlySpan<bool> SelectConverged(int most) => Select(most, onlyConverged: true);

    /// <summary>The locked values, and up to a total those nearest the cell.</summary>
    public ReadOnlySpan<bool> SelectNearest(int most) => Select(most, onlyConverged: false);

    private Span<bool> Select(int most, bool onlyConverged)
    {
        Span<bool> keep = selected.Resize(distances.Rows);
        keep.Clear();
        keep[..locked].Fill(true);
        for (int count = locked; count < most; count++)
        {
            int best = -1;
            for (int j = locked; j < keep.Length; j++)
            {
                if (!keep[j] && (!onlyConverged || lags.Span[j] <= 1) && distances.Span[j] < (best < 0 ? double.MaxValue : distances.Span[best]))
                    best = j;
            }
            if (best >= 0)
                keep[best] = true;
        }
        return keep;
    }
}
