namespace NativeNlep.Nonlinear;

/// <summary>
/// A shift w of a linearization: the one factorization of order n that it needs, and the eliminations in the chains.
/// </summary>
internal sealed record CompactShift(Complex Point, SplitInverse Inverse, ShiftedChain[] Chains)
{
    /// <summary>Factors the approximant; null at one of its poles or eigenvalues.</summary>
    public static CompactShift? At(Linearization pencil, Complex point, SplitInverse inverse)
    {
        ShiftedChain[] chains = [.. pencil.Chains.Select(chain => chain.At(point)).OfType<ShiftedChain>()];
        if (chains.Length < pencil.Chains.Length)
            return null;
        var coefficients = new Complex[pencil.Function.Matrices.Length];
        foreach ((Chain chain, ShiftedChain shifted) in pencil.Chains.Zip(chains))
        {
            for (int i = 0; i < chain.Terms.Length; i++)
                coefficients[chain.Terms[i]] = shifted.Values[i];
        }

        // Where a function is real, the imaginary part is an error of its approximant, and dropping it may give real
        // factors.
        for (int i = 0; i < coefficients.Length; i++)
        {
            coefficients[i] = pencil.Function.Functions[i].Evaluate(pencil.Z(point)).Imaginary == 0
                ? coefficients[i].Real
                : coefficients[i];
        }

        // Factors that another stage left at this z differ by no more than the approximant does from T.
        return (inverse.Shift == pencil.Z(point) && inverse.IsRegular) || inverse.Factor(pencil.Z(point), coefficients)
            ? new(point, inverse, chains)
            : null;
    }
}
