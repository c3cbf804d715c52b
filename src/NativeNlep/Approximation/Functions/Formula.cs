namespace NativeNlep.Approximation;

/// <summary>Reads the structure of a function from its formula.</summary>
internal static class Formula
{
    /// <summary>
    /// The widest range of phases from which a cut can be turned away, with room to spare on both sides.
    /// </summary>
    public const double WidestTurn = 1.5 * Math.PI;

    // Multiplying out stops at so many summands.
    private const int MostSummands = 64;

    /// <summary>The function, its operands, theirs, and so on.</summary>
    public static IEnumerable<ScalarFunction> Nodes(this ScalarFunction function)
    {
        var pending = new Stack<ScalarFunction>([function]);
        while (pending.TryPop(out ScalarFunction? node))
        {
            yield return node;
            Array.ForEach(node.Operands, pending.Push);
        }
    }

    /// <summary>Functions that add up to this one. A rational factor is multiplied into a sum, unless that is a polynomial.</summary>
    public static List<ScalarFunction> Summands(this ScalarFunction function)
    {
        if (function is Sum && function.AsRational() is not { IsPolynomial: true })
            return [.. function.Operands.SelectMany(Summands)];
        if (function is Product { Operands: [var left, var right] } && (left.AsRational() ?? right.AsRational()) is not null)
        {
            (List<ScalarFunction> first, List<ScalarFunction> second) = (left.Summands(), right.Summands());
            if (first.Count * second.Count <= MostSummands)
                return [.. first.SelectMany(f => second.Select(g => f * g))];
        }
        return [function];
    }

    /// <summary>Functions whose product is this one.</summary>
    public static IEnumerable<ScalarFunction> Factors(this ScalarFunction function) => function is Product ? function.Operands.SelectMany(Factors) : [function];

    /// <summary>The functions by which it divides.</summary>
    public static IEnumerable<ScalarFunction> Denominators(this ScalarFunction function) =>
        function.Nodes().Where(node => node is Unary { HasPoleAtZero: true }).Select(node => node.Operands[0]);

    /// <summary>The branch points and essential singularities that rational arguments show.</summary>
    public static IEnumerable<Complex> BranchPoints(this ScalarFunction function)
    {
        foreach (ScalarFunction node in function.Nodes())
        {
            // The inverse functions branch where the square of their argument is 1, as asin(√z) does.
            if (node is InverseFunction { Operands: [var inner] } && inner.AsRational() is null)
            {
                foreach (Complex point in Square(inner)?.Preimages(1) ?? [])
                    yield return point;
            }
            if (!(HasCut(node) || node is Exponentials or SpecialFunction)
                || node.Operands[0].AsRational() is not { } argument)
                continue;
            IEnumerable<Complex> branching = ((Unary)node).BranchValues.SelectMany(argument.Preimages);
            foreach (Complex point in branching.Concat(argument.ZerosAndPoles().Poles))
                yield return point;
        }
    }

    /// <summary>Functions at whose zeros lie the poles and branch points that no rational part shows.</summary>
    public static IEnumerable<ScalarFunction> SingularFactors(this ScalarFunction function) => function.Nodes()
        .Where(HasCut).SelectMany(node => ((Unary)node).BranchValues.Select(value => value == 0 ? node.Operands[0] : node.Operands[0] - value))
        .Concat(function.Denominators()).SelectMany(Zeros.OtherFactors);

    public static bool CallsUser(this ScalarFunction function) => function.Nodes().Any(node => node is UserFunction);

    public static bool HasCuts(this ScalarFunction function) => function.HoldsCut;

    /// <summary>
    /// The analytic continuation of the function from a point through the inside of a closed path, made by turning its cuts away from there.
    /// Null if an argument winds too far for that, as around a branch point.
    /// </summary>
    public static ScalarFunction? Continue(this ScalarFunction function, Complex anchor, Complex[] path) => Continue(function, anchor, path, []);

    /// <summary>The least and largest argument of a function along a closed path; null if it winds around zero, or moves too fast to follow.</summary>
    public static (double Low, double High)? PhaseRange(ScalarFunction function, Complex[] path) =>
        PhaseRange(Array.ConvertAll(path, z => function.Enclose(z, mend: true).Direction));

    private static ScalarFunction? Continue(ScalarFunction function, Complex anchor, Complex[] path, Dictionary<ScalarFunction, Complex[]> known)
    {
        if (!function.HasCuts())
            return function;
        ScalarFunction[] operands = [.. function.Operands.Select(operand => Continue(operand, anchor, path, known)).OfType<ScalarFunction>()];
        if (operands.Length < function.Operands.Length)
            return null;
        ScalarFunction unturned = operands.SequenceEqual(function.Operands) ? function : function.With(operands);
        if (!HasCut(function) || operands[0].AsRational() is { Degree: 0 })
            return unturned;
        if (unturned is SpecialFunction special)
            return special.Continue(function.Operands[0].Evaluate(anchor), Along(operands[0], path, known));
        if (PhaseRange(Along(operands[0], path, known)) is not var (low, high) || high - low > WidestTurn)
            return null;

        // log g = log(g / u) + offset, for a u in the middle of the values of g.
        double middle = Math.IEEERemainder((low + high) / 2, 2 * Math.PI);
        if (Math.Abs(middle) + (high - low) / 2 < WidestTurn / 2)
            return unturned;
        ScalarFunction turned = Complex.FromPolarCoordinates(1, -middle) * operands[0];
        double jump = Logarithm.Principal(function.Operands[0].Evaluate(anchor)).Imaginary - turned.Evaluate(anchor).Phase - middle;
        var offset = new Complex(0, middle + 2 * Math.PI * Math.Round(jump / (2 * Math.PI)));
        return function is Power power ? Complex.Exp(power.Exponent * offset) * power.With([turned]) : ScalarFunction.Log(turned) + offset;
    }

    /// <summary>The values along a path. Those of the parts with cuts are kept, since each root around them asks again.</summary>
    private static Complex[] Along(ScalarFunction function, Complex[] path, Dictionary<ScalarFunction, Complex[]> known)
    {
        if (known.TryGetValue(function, out Complex[]? values))
            return values;
        values = function switch
        {
            Unary { HoldsCut: true, Operands: [var inner] } outer => Array.ConvertAll(Along(inner, path, known), outer.Apply),
            Binary { HoldsCut: true, Operands: [var left, var right] } => [.. Along(left, path, known).Zip(Along(right, path, known), function is Sum ? Complex.Add : (Func<Complex, Complex, Complex>)Complex.Multiply)],
            _ => Array.ConvertAll(path, function.Evaluate),
        };

        // A part may have left the range of a double, though the whole has not.
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] == 0 || !Complex.IsFinite(values[i]))
                values[i] = function.Evaluate(path[i]);
        }
        return known[function] = values;
    }

    /// <summary>The same for values along a closed path.</summary>
    public static (double Low, double High)? PhaseRange(Complex[] values)
    {
        Complex previous = values[^1];
        double start = previous.Phase, phase = start, low = start, high = start;
        foreach (Complex value in values)
        {
            double turn = (value / previous).Phase;
            if (!(Math.Abs(turn) < 1) || value == 0)
                return null;
            (previous, phase) = (value, phase + turn);
            (low, high) = (Math.Min(low, phase), Math.Max(high, phase));
        }
        return Math.Abs(phase - start) < 1 ? (low, high) : null;
    }

    /// <summary>The square of a product of rational functions and their square roots; null for anything else.</summary>
    private static RationalForm? Square(ScalarFunction function) => function.AsRational()?.Power(2) ?? function switch
    {
        Product { Operands: [var left, var right] } => Square(right) is { } other ? Square(left)?.Times(other) : null,
        Power { Exponent: { Real: -1, Imaginary: 0 }, Operands: [var inner] } => Square(inner)?.Power(-1),
        Power { Exponent: { Real: (0.5 or -0.5) and var half, Imaginary: 0 }, Operands: [var inner] } =>
            inner.AsRational()?.Power((int)(2 * half)),
        _ => null,
    };

    private static bool HasCut(ScalarFunction node) => node is Unary { BranchValues.Length: > 0 };
}
