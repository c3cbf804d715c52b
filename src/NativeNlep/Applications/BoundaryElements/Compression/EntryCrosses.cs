using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The outer cross approximation of <see cref="AaaAca"/>: elimination with complete pivoting on the table of probe entries against sampled wavenumbers.</summary>
internal sealed class EntryCrosses(int samples)
{
    private readonly List<Complex[]> values = [];

    // The table at the pivots is L U. Row k of U is the paper's fₖ at the pivot wavenumbers, with fₖ(κₖ) = 1; L is kept below it.
    private Panel factors = new(0, 0);

    public List<(int Probe, int Sample)> Pivots { get; } = [];

    public int Probes => values.Count;

    public void Add(Complex[] entryAlongBand) => values.Add(entryAlongBand);

    public ReadOnlySpan<Complex> Values(int probe) => values[probe];

    public int LargestSample() => Vectors.IndexOfLargest<double>(Sizes());

    /// <summary>
    /// Takes pivots, the first at the given sample, until every residual is within the tolerance of the size of the entries at its wavenumber.
    /// Returns the ratio of the smallest such size to the largest, which is no less than the floor.
    /// </summary>
    public double Eliminate(int firstSample, double tolerance, double floor)
    {
        using var scratch = Scratch.Open();
        double[] sizes = Sizes();
        double largest = sizes.Max();
        Pivots.Clear();
        if (largest < 1e-290)
            return 1;
        MatrixSpan<Complex> residual = scratch.Matrix<Complex>(values.Count, samples), l = scratch.Matrix<Complex>(values.Count, samples), u = scratch.Matrix<Complex>(samples, samples);
        for (int s = 0; s < samples; s++)
        {
            sizes[s] = Math.Max(sizes[s], floor * largest);
            for (int p = 0; p < values.Count; p++)
                residual[p, s] = values[p][s];
        }

        for (int sample = firstSample; sample >= 0;)
        {
            int k = Pivots.Count, probe = Vectors.IndexOfLargest<Complex>(residual.Column(sample));
            residual.Column(sample).CopyTo(l.Column(k));
            residual.Column(sample).Clear();
            if (l[probe, k] != 0)
                Pivots.Add((probe, sample));
            (double worst, sample) = (tolerance, -1);
            for (int s = 0; s < samples; s++)
            {
                u[k, s] = l[probe, k] == 0 ? 0 : residual[probe, s] / l[probe, k];
                Vectors.Add(-u[k, s], l.Column(k), residual.Column(s));
                residual[probe, s] = 0;
                double miss = Vectors.Largest<Complex>(residual.Column(s)) / sizes[s];
                (worst, sample) = miss > worst ? (miss, s) : (worst, sample);
            }
        }

        factors = new(Pivots.Count, Pivots.Count);
        for (int j = 0; j < Pivots.Count; j++)
        {
            for (int i = 0; i < Pivots.Count; i++)
                factors.View[i, j] = i < j ? u[i, Pivots[j].Sample] : l[Pivots[i].Probe, j];
        }
        return sizes.Min() / largest;
    }

    /// <summary>Turns the slices at the pivot wavenumbers, a column each, into the matrices that the pivot entries multiply. U⁻¹ is the paper's C.</summary>
    public void ToCoefficients(MatrixSpan<Complex> slices)
    {
        Blas.Trsm(Side.Right, Triangle.Upper, Op.None, Complex.One, factors.View, slices, unitDiagonal: true);
        Blas.Trsm(Side.Right, Triangle.Lower, Op.None, Complex.One, factors.View, slices);
    }

    /// <summary>The mean size of the probes at each wavenumber.</summary>
    private double[] Sizes()
    {
        double[] sizes = new double[samples];
        foreach (Complex[] entry in values)
        {
            for (int s = 0; s < samples; s++)
                sizes[s] += Scalar.Abs1(entry[s]) / values.Count;
        }
        return sizes;
    }
}
