namespace NativeNlep;

/// <summary>Counts the iterations of a loop since it last found a further value or lowered its residual.</summary>
/// <param name="gain">The factor by which the residual must fall.</param>
internal struct StallWatch(double gain)
{
    private int lastGain, mostConverged;
    private double residualToBeat;

    /// <summary>Takes note of an iteration, counted from 1, and returns how many in a row have gained nothing.</summary>
    public int Note(int iteration, int converged, double? residual)
    {
        if (iteration <= 1 || converged > mostConverged || residual < residualToBeat)
        {
            lastGain = iteration;
            mostConverged = converged;
            residualToBeat = residual / gain ?? double.PositiveInfinity;
        }
        return iteration - lastGain;
    }
}
