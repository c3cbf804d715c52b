namespace NativeNlep.Applications;

/// <summary>
/// The Galerkin matrix of the Helmholtz single or double layer on piecewise constants. Entries come without their phase exp(iκd), d being the
/// distance of the centroids. What is left of the exponential, exp(iκ(r − d)), has an argument no larger than about κh, so a short Taylor series sums it.
/// </summary>
internal sealed class HelmholtzKernel : WaveKernel
{
    // Enough for triangles of one wavelength.
    private const int MostTerms = 64;

    private readonly Simplex[] triangles;
    private readonly (Point3 Normal, double Area)[] faces;
    private readonly double longestEdge, largestRadius, identity;
    private readonly bool doubleLayer;

    public HelmholtzKernel(TriangleMesh mesh, bool doubleLayer, double identity)
        : base([.. mesh.Elements.Select(triangle => triangle.Centre)], symmetric: !doubleLayer)
    {
        (triangles, longestEdge, largestRadius) = (mesh.Elements, mesh.LongestEdge, mesh.Elements.Max(triangle => triangle.Radius));
        faces = [.. triangles.Select(triangle => triangle.AreaNormal).Select(normal => (1 / normal.Length * normal, normal.Length))];
        (this.doubleLayer, this.identity) = (doubleLayer, identity);
    }

    internal override bool OmitsPhase => true;

    internal override (Point3 Low, Point3 High) Box(int element)
    {
        ref Simplex triangle = ref triangles[element];
        return (Point3.Min(triangle.A, Point3.Min(triangle.B, triangle.C)), Point3.Max(triangle.A, Point3.Max(triangle.B, triangle.C)));
    }

    internal override void CheckWavenumber(Complex wavenumber)
    {
        base.CheckWavenumber(wavenumber);
        if (wavenumber.Magnitude * longestEdge > 2 * Math.PI)
        {
            throw new ArgumentOutOfRangeException(nameof(wavenumber),
                $"At a wavenumber of size {wavenumber.Magnitude:G4} the longest edge, {longestEdge:G4}, is more than a wavelength. Refine the mesh.");
        }
    }

    internal override void Fill(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Complex wavenumber, MatrixSpan<Complex> block)
    {
        Complex rate = new(-wavenumber.Imaginary, wavenumber.Real);
        var regular = new PairQuadrature
        {
            Series = Exponential(rate, 2 * largestRadius, stackalloc Complex[MostTerms]),
            Alternates = wavenumber.Imaginary == 0,
            Scale = wavenumber.Magnitude,
            HasNormal = doubleLayer,
            Slope = -rate,
        };
        for (int j = 0; j < columns.Length; j++)
        {
            ref Simplex y = ref triangles[columns[j]];
            (regular.Normal, double area) = faces[columns[j]];
            Span<Complex> entries = block.Column(j);
            for (int i = 0; i < rows.Length; i++)
            {
                ref Simplex x = ref triangles[rows[i]];
                regular.Shift = (x.Centre - y.Centre).Length;
                if (doubleLayer && (rows[i] == columns[j] || LiesInPlane(x, y.A, regular.Normal, regular.Shift)))
                {
                    entries[i] = rows[i] == columns[j] ? identity * area : 0;
                    continue;
                }
                bool apart = PairQuadrature.AreApart(x, y, regular.Shift);
                int shared = apart ? 0 : PairQuadrature.SharedCorners(x, y);
                Complex mean = shared == 0 ? regular.Mean(x, y, apart) : SingularMean(x, y, shared, rate, regular);
                entries[i] = faces[rows[i]].Area * area * (0.25 / Math.PI) * mean;
            }
        }
    }

    /// <summary>The double layer vanishes there. Rounding errors in its place would fill blocks with noise of full rank.</summary>
    private static bool LiesInPlane(in Simplex x, Point3 origin, Point3 normal, double distance)
    {
        double noise = 1e-11 * distance;
        return Math.Abs(normal.Dot(x.A - origin)) <= noise && Math.Abs(normal.Dot(x.B - origin)) <= noise && Math.Abs(normal.Dot(x.C - origin)) <= noise;
    }

    /// <summary>The series of exp(rate · r) in |rate| · r, for r up to the reach.</summary>
    private static Span<Complex> Exponential(Complex rate, double reach, Span<Complex> series)
    {
        double size = rate.Magnitude, next = 1;
        (Complex direction, Complex term, int count) = (size > 0 ? rate / size : 0, 1, 0);
        while (next > 1e-9 || count % 2 == 1)
        {
            series[count++] = term;
            double share = 1.0 / count;
            (term, next) = (term * (share * direction), next * (share * size * reach));
        }
        return series[..count];
    }

    /// <summary>Each term of the kernel's series is a power of r, so its radial integral is known.</summary>
    private Complex SingularMean(in Simplex x, in Simplex y, int shared, Complex rate, in PairQuadrature regular)
    {
        Span<Complex> series = Exponential(rate, 2 * longestEdge, stackalloc Complex[MostTerms]);
        for (int p = 0; p < series.Length; p++)
            series[p] *= doubleLayer ? (1 - p) * PairQuadrature.RadialMoment(shared, p - 2) : PairQuadrature.RadialMoment(shared, p - 1);
        PairQuadrature singular = regular with { Series = series, Shift = 0, Slope = 0 };
        return singular.Mean(x, y, apart: false) * Complex.Exp(-rate * regular.Shift);
    }
}
