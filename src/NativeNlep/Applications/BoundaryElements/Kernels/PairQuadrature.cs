using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NativeNlep.Applications;

/// <summary>
/// The mean of a(x − y) · s(scale · (|x − y| − shift)) over x and y in two triangles, where s is a power series, and the amplitude a(z)
/// is 1 / |z| or n · z / |z|³.
/// <para>
/// Touching triangles get Duffy's transformation about each shared corner in turn: their product is two cones from that corner, over
/// (the opposite face of one) × (the other). What is left are means over faces that do not touch, at x − y shrunk by a radial
/// variable u. The caller integrates over u exactly, through the series and <see cref="RadialMoment"/>.
/// </para>
/// Close faces are bisected until the fixed rules are accurate: Radon's seven points on a triangle, and Gauss's four on a segment.
/// </summary>
internal unsafe ref struct PairQuadrature
{
    private const int Lanes = 8;

    // The rules serve when the larger face has this many of its radii between its centre and the other face.
    private const double Separation = 3;

    // Faces that overlap never separate, and their pieces multiply the faster the more dimensions they have.
    private const int MostBisections = 20, MostBisectionsOfEdges = 40;

    private static readonly double[] Rules = MakeRules();

    /// <summary>The coefficients, of even number.</summary>
    public ReadOnlySpan<Complex> Series;

    /// <summary>Whether the even coefficients are real and the odd ones imaginary, as for a real wavenumber.</summary>
    public bool Alternates;

    public double Scale, Shift;

    /// <summary>Whether the amplitude is the second one; it is then also multiplied by 1 + Slope · |z|.</summary>
    public bool HasNormal;

    public Point3 Normal;
    public Complex Slope;

    private Vector512<double> real, imaginary;

    /// <summary>The mean of u^power. After k shared corners, u is a product of k cone coordinates, with density ∝ u^(4−k) (1 − u)^(k−1).</summary>
    public static double RadialMoment(int sharedCorners, int power)
    {
        double moment = 1;
        for (int dimension = 4; dimension > 4 - sharedCorners; dimension--)
            moment *= (double)dimension / (dimension + power);
        return moment;
    }

    public static bool AreApart(in Simplex x, in Simplex y, double distance) =>
        distance >= (x.Radius > y.Radius ? Separation * x.Radius + y.Radius : Separation * y.Radius + x.Radius);

    public static int SharedCorners(in Simplex x, in Simplex y) =>
        x.SharedCorner(y) is not { } corner ? 0 : x.Dimension == 0 ? 1 : 1 + SharedCorners(x.Without(corner), y);

    public Complex Mean(in Simplex x, in Simplex y, bool apart)
    {
        real = imaginary = default;
        if (apart)
            AddRule(x, y, 1);
        else
            AddCones(x, y, 1);
        return new(Vector512.Sum(real), Vector512.Sum(imaginary));
    }

    /// <summary>For each dimension, the shares of the second and third corner in each point, and the weights. Spare lanes weigh nothing.</summary>
    private static double[] MakeRules()
    {
        double root = Math.Sqrt(15), a = (6 - root) / 21, b = (6 + root) / 21, wa = (155 - root) / 1200, wb = (155 + root) / 1200;
        double inner = Math.Sqrt((3 - 2 * Math.Sqrt(1.2)) / 7) / 2, outer = Math.Sqrt((3 + 2 * Math.Sqrt(1.2)) / 7) / 2, w = (18 + Math.Sqrt(30)) / 72;
        (double B, double C, double Weight)[][] rules =
        [
            [(0, 0, 1)],
            [(0.5 - inner, 0, w), (0.5 + inner, 0, w), (0.5 - outer, 0, 0.5 - w), (0.5 + outer, 0, 0.5 - w)],
            [(1.0 / 3, 1.0 / 3, 0.225), (a, a, wa), (1 - 2 * a, a, wa), (a, 1 - 2 * a, wa), (b, b, wb), (1 - 2 * b, b, wb), (b, 1 - 2 * b, wb)],
        ];
        double[] table = new double[9 * Lanes];
        for (int dimension = 0; dimension < 3; dimension++)
        {
            for (int lane = 0, at = 3 * Lanes * dimension; lane < Lanes; lane++, at++)
                (table[at], table[at + Lanes], table[at + 2 * Lanes]) = lane < rules[dimension].Length ? rules[dimension][lane] : rules[dimension][0] with { Weight = 0 };
        }
        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Fused(Vector512<double> a, Vector512<double> b, Vector512<double> c) => Vector512.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Fused(Vector512<double> a, Vector512<double> b, double c) => Fused(a, b, Vector512.Create(c));

    /// <summary>One coordinate of the points of a rule, from that of the corners.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Points(double* rule, double a, double b, double c, double origin) =>
        Fused(Vector512.Load(rule), Vector512.Create(b - a), Fused(Vector512.Load(rule + Lanes), Vector512.Create(c - a), a - origin));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> ReciprocalRoot(Vector512<double> square)
    {
        if (!Avx512F.IsSupported)
            return Vector512<double>.One / Vector512.Sqrt(square);

        // Two Newton steps take 14 bits to all of them, sooner than a root and a division do.
        Vector512<double> guess = Avx512F.ReciprocalSqrt14(square), half = -0.5 * square;
        guess *= Fused(half * guess, guess, 1.5);
        return guess * Fused(half * guess, guess, 1.5);
    }

    private void AddCones(in Simplex x, in Simplex y, double weight)
    {
        if (x.SharedCorner(y) is not { } corner)
        {
            AddPieces(x, y, weight, x.Dimension + y.Dimension > 2 ? MostBisections : MostBisectionsOfEdges);
            return;
        }
        weight /= x.Dimension + y.Dimension;
        if (x.Dimension > 0)
            AddCones(x.Without(corner), y, weight * x.Dimension);
        if (y.Dimension > 0)
            AddCones(x, y.Without(corner), weight * y.Dimension);
    }

    private void AddPieces(in Simplex x, in Simplex y, double weight, int bisections)
    {
        if (bisections == 0 || AreApart(x, y, (x.Centre - y.Centre).Length))
        {
            AddRule(x, y, weight);
        }
        else if (x.Radius > y.Radius)
        {
            x.Bisect(out Simplex first, out Simplex second);
            AddPieces(first, y, weight / 2, bisections - 1);
            AddPieces(second, y, weight / 2, bisections - 1);
        }
        else
        {
            y.Bisect(out Simplex first, out Simplex second);
            AddPieces(x, first, weight / 2, bisections - 1);
            AddPieces(x, second, weight / 2, bisections - 1);
        }
    }

    /// <summary>The face with more points lies across the lanes, and a loop goes through the points of the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRule(in Simplex x, in Simplex y, double weight)
    {
        bool swapped = x.Dimension < y.Dimension;
        ref readonly Simplex wide = ref swapped ? ref y : ref x, narrow = ref swapped ? ref x : ref y;
        double* points = stackalloc double[3 * Lanes];
        fixed (double* rules = Rules)
        fixed (Complex* series = Series)
        {
            double* wideRule = rules + 3 * Lanes * wide.Dimension, narrowRule = rules + 3 * Lanes * narrow.Dimension;
            Points(narrowRule, narrow.A.X, narrow.B.X, narrow.C.X, narrow.A.X).Store(points);
            Points(narrowRule, narrow.A.Y, narrow.B.Y, narrow.C.Y, narrow.A.Y).Store(points + Lanes);
            Points(narrowRule, narrow.A.Z, narrow.B.Z, narrow.C.Z, narrow.A.Z).Store(points + 2 * Lanes);
            Vector512<double> px = Points(wideRule, wide.A.X, wide.B.X, wide.C.X, narrow.A.X), py = Points(wideRule, wide.A.Y, wide.B.Y, wide.C.Y, narrow.A.Y),
                pz = Points(wideRule, wide.A.Z, wide.B.Z, wide.C.Z, narrow.A.Z), sumReal = default, sumImaginary = default;
            for (int q = 0; q <= 3 * narrow.Dimension; q++)
            {
                Vector512<double> dx = px - Vector512.Create(points[q]), dy = py - Vector512.Create(points[q + Lanes]), dz = pz - Vector512.Create(points[q + 2 * Lanes]);
                Vector512<double> square = Fused(dx, dx, Fused(dy, dy, dz * dz)), inverse = ReciprocalRoot(square), r = square * inverse;
                Vector512<double> amplitude = narrowRule[q + 2 * Lanes] * inverse;
                (Vector512<double> re, Vector512<double> im) = SumSeries(series, Scale * (r - Vector512.Create(Shift)));
                if (HasNormal)
                {
                    amplitude *= Fused(dx, Vector512.Create(Normal.X), Fused(dy, Vector512.Create(Normal.Y), Normal.Z * dz)) * inverse * inverse;
                    Vector512<double> factorReal = Fused(r, Vector512.Create(Slope.Real), 1), factorImaginary = Slope.Imaginary * r;
                    (re, im) = (re * factorReal - im * factorImaginary, Fused(re, factorImaginary, im * factorReal));
                }
                (sumReal, sumImaginary) = (Fused(amplitude, re, sumReal), Fused(amplitude, im, sumImaginary));
            }
            Vector512<double> weights = (HasNormal && swapped ? -weight : weight) * Vector512.Load(wideRule + 2 * Lanes);
            (real, imaginary) = (Fused(weights, sumReal, real), Fused(weights, sumImaginary, imaginary));
        }
    }

    /// <summary>Horner's rule in t², on the even and the odd terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly (Vector512<double> Real, Vector512<double> Imaginary) SumSeries(Complex* series, Vector512<double> t)
    {
        Vector512<double> square = t * t, evenReal = default, oddImaginary = default, evenImaginary = default, oddReal = default;
        double* last = (double*)(series + Series.Length - 2);
        for (double* pair = last; pair >= series; pair -= 4)
            (evenReal, oddImaginary) = (Fused(evenReal, square, pair[0]), Fused(oddImaginary, square, pair[3]));
        if (Alternates)
            return (evenReal, t * oddImaginary);
        for (double* pair = last; pair >= series; pair -= 4)
            (evenImaginary, oddReal) = (Fused(evenImaginary, square, pair[1]), Fused(oddReal, square, pair[2]));
        return (Fused(t, oddReal, evenReal), Fused(t, oddImaginary, evenImaginary));
    }
}
