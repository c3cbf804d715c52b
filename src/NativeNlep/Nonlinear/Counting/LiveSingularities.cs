using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The poles and cuts of formulas whose parameters change. Their structure is read once. The poles are then found anew
/// as the roots of polynomial divisors, and any other singularity is ruled out of a disk along its edge. Neither
/// allocates.
/// </summary>
internal sealed class LiveSingularities
{
    // A step along the edge changes a logarithm by about this at most, and is at most this share of the circle.
    private const double LargestChange = 0.3, LongestStep = 1.0 / 24;

    // A function that needs more steps has a zero or a cut all but on the edge.
    private const int MostSteps = 2000;

    private readonly List<(ScalarFunction Divisor, int Degree)> polynomials = [];

    // Each is analytic in a disk if those before it pass. It must have no zero there, or no value on the negative axis.
    private readonly List<(ScalarFunction Function, bool HasCut)> conditions = [];
    private readonly Complex[] poles;
    private readonly ScalarFunction[] otherDivisors;
    private bool isOpaque;
    private int poleCount;

    public LiveSingularities(ScalarFunction[] functions)
    {
        foreach (ScalarFunction function in functions)
            Read(function, mayHavePoles: true);
        poles = new Complex[polynomials.Sum(polynomial => polynomial.Degree)];
        otherDivisors = [.. conditions.Select(condition => condition.Function).Distinct()];
    }

    /// <summary>
    /// The roots of the polynomial divisors, as of the last <see cref="Refresh"/>. Some may be removable.
    /// </summary>
    public ReadOnlyMemory<Complex> Poles => poles.AsMemory(0, poleCount);

    /// <summary>What lies beside the edge of a disk that has passed <see cref="AreOnlyPolesIn"/>.</summary>
    public Singularities ForCount => new(Poles, otherDivisors);

    public void Refresh()
    {
        poleCount = 0;
        foreach ((ScalarFunction divisor, int degree) in polynomials)
            AddRoots(divisor, degree);
    }

    /// <summary>Whether the functions are shown to have no singularity in a disk but the <see cref="Poles"/>.</summary>
    public bool AreOnlyPolesIn(Complex centre, double radius)
    {
        foreach ((ScalarFunction function, bool hasCut) in conditions)
        {
            if (!KeepsClear(function, hasCut, centre, radius))
                return false;
        }
        return !isOpaque;
    }

    /// <summary>
    /// Follows the argument of an analytic function around a circle. If it comes back, the function has no zero inside.
    /// If it never reaches ±π, no value inside is negative either.
    /// </summary>
    private static bool KeepsClear(ScalarFunction function, bool hasCut, Complex centre, double radius)
    {
        Span<Complex> line = stackalloc Complex[2];
        function.Taylor(centre + radius, line);
        double start = line[0].Phase, phase = start, done = 0;
        for (int steps = 0; done < 1; steps++)
        {
            double change = hasCut ? Math.Min(LargestChange, (Math.PI - Math.Abs(phase)) / 2) : LargestChange;
            double step = Math.Min(change * line[0].Magnitude / (Math.Tau * radius * line[1].Magnitude), LongestStep);
            if (!(step > 0) || steps == MostSteps)
                return false;
            Complex before = line[0];
            done = Math.Min(done + step, 1);
            function.Taylor(centre + Complex.FromPolarCoordinates(radius, Math.Tau * done), line);
            double turn = (line[0] / before).Phase;
            if (!(Math.Abs(turn) < 1))
                return false;
            phase += turn;
        }
        return Math.Abs(phase - start) < 1;
    }

    /// <param name="function">A part of a formula.</param>
    /// <param name="mayHavePoles">False inside a function that would make an essential singularity of a pole.</param>
    private void Read(ScalarFunction function, bool mayHavePoles)
    {
        if (!function.HoldsVariable)
            return;
        ScalarFunction[] operands = function.Operands;
        switch (function)
        {
            case Unary { HasPoleAtZero: true }:
                ReadDivisor(operands[0], mayHavePoles);
                if (function is not Power)
                    Read(operands[0], mayHavePoles: false);
                break;
            case Sum or Product or Power { HasCut: false }:
                Array.ForEach(operands, operand => Read(operand, mayHavePoles));
                break;
            case Unary { BranchValues: [{ Real: 0, Imaginary: 0 }] } or ParametricPower:
                Read(operands[0], mayHavePoles: false);
                conditions.Add((operands[0], true));
                break;
            case Unary:
                Read(operands[0], mayHavePoles: false);
                isOpaque |= function.With([ScalarFunction.Z]) is { HoldsCut: true } or { Divides: true };
                break;
            default:
                isOpaque |= operands.Length > 0;
                break;
        }
    }

    private void ReadDivisor(ScalarFunction divisor, bool mayHavePoles)
    {
        if (!divisor.HoldsVariable)
            return;
        if (divisor is Product or Power { HasCut: false, Exponent.Real: > 0 })
        {
            Array.ForEach(divisor.Operands, factor => ReadDivisor(factor, mayHavePoles));
        }
        else if (mayHavePoles && divisor.Degree() is int degree)
        {
            polynomials.Add((divisor, degree));
        }
        else
        {
            Read(divisor, mayHavePoles: false);
            conditions.Add((divisor, false));
        }
    }

    /// <summary>The eigenvalues of a companion matrix. A parameter may have made the highest terms vanish.</summary>
    private void AddRoots(ScalarFunction divisor, int degree)
    {
        using var scratch = Scratch.Open();
        Span<Complex> coefficients = scratch.Vector<Complex>(degree + 1);
        divisor.Taylor(0, coefficients);
        degree = Math.Max(coefficients.LastIndexOfAnyExcept(Complex.Zero), 0);
        MatrixSpan<Complex> companion = scratch.Matrix<Complex>(degree, degree);
        companion.Clear();
        for (int i = 0; i < degree; i++)
        {
            companion[i, degree - 1] = -coefficients[i] / coefficients[degree];
            if (i > 0)
                companion[i, i - 1] = 1;
        }
        if (!double.IsFinite(Dense.Largest<Complex>(companion)))
            throw new ArithmeticException(
                "A divisor in T(z) has coefficients beyond the range of double precision. Rescale z.");
        if (degree == 1)
            poles[poleCount] = companion[0, 0];
        else if (degree > 1)
            Lapack.Geev(companion, poles.AsSpan(poleCount, degree));
        poleCount += degree;
    }
}
