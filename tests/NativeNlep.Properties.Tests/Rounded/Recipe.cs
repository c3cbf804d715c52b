namespace NativeNlep.Properties.Rounded;

/// <summary>The kind of problem, by its dependence on the eigenvalue.</summary>
public enum Form { Pencil, TwoParameter, Polynomial, Rational, Exponential, SquareRoot }

/// <summary>What makes a problem hard.</summary>
public enum Family { Separated, Clustered, Multiple, Defective, Graded, NonNormal, SingularCoefficients }

/// <summary>Changes that must not change the eigenvalues.</summary>
[Flags]
public enum Twists
{
    None = 0,
    Remixed = 1,
    Unbalanced = 2,
    Scaled = 4,
    Shifted = 8,
    Swapped = 16,
    StoredComplex = 32,
    StoredFull = 64,
    TwoThreads = 128,
    BlackBox = 256,
    Uncounted = 512,
}

/// <summary>All that is needed to build a problem and a request again. Its text can be pasted into a test case.</summary>
public sealed record Recipe(Form Form, Family Family, Field Field, Pattern Pattern, int Order, int Seed, string Method, Twists Twists)
{
    public bool Has(Twists twist) => Twists.HasFlag(twist);

    /// <summary>A stream of its own for each purpose, so that a twist leaves the other choices as they were.</summary>
    public Random Stream(int purpose) => new(unchecked((int)((uint)(Seed * 16 + purpose) * 2654435761 >> 1)));

    public static Recipe Parse(string text) => text.Split(' ') is [var form, var family, var field, var pattern, var order, var seed, var method, var twists]
        ? new(Enum.Parse<Form>(form), Enum.Parse<Family>(family), Enum.Parse<Field>(field), Enum.Parse<Pattern>(pattern), int.Parse(order, null), int.Parse(seed, null), method, Enum.Parse<Twists>(twists))
        : throw new FormatException(text);

    public override string ToString() => $"{Form} {Family} {Field} {Pattern} {Order} {Seed} {Method} {Twists.ToString().Replace(" ", "", StringComparison.Ordinal)}";
}
