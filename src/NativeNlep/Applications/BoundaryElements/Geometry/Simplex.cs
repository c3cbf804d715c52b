using System.Runtime.CompilerServices;

namespace NativeNlep.Applications;

/// <summary>A triangle, a segment or a point, with a ball around its centroid that holds it. Unused corners repeat the first.</summary>
internal readonly struct Simplex
{
    public readonly Point3 A, B, C, Centre;
    public readonly double Radius;
    public readonly int Dimension;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Simplex(Point3 a, Point3 b, Point3 c)
    {
        (A, B, C, Dimension, Centre) = (a, b, c, 2, 1.0 / 3 * (a + b + c));
        Radius = Math.Sqrt(double.MaxNative(Square(a - Centre), double.MaxNative(Square(b - Centre), Square(c - Centre))));
    }

    private Simplex(Point3 a, Point3 b) => (A, B, C, Dimension, Centre, Radius) = (a, b, a, 1, 0.5 * (a + b), 0.5 * (b - a).Length);

    private Simplex(Point3 a) => A = B = C = Centre = a;

    /// <summary>The normal of a triangle by the right-hand rule, as long as its area.</summary>
    public Point3 AreaNormal => 0.5 * (B - A).Cross(C - A);

    public double LongestEdge => Math.Sqrt(Math.Max(Square(A - B), Math.Max(Square(B - C), Square(C - A))));

    /// <summary>Whether a triangle has an area beyond rounding.</summary>
    public bool HasArea => AreaNormal.Length > 1e-13 * Radius * Radius;

    /// <summary>A corner that the two have in common. They are compared by position, so a mesh need not share its vertices.</summary>
    public Point3? SharedCorner(in Simplex other) => other.Has(A) ? A : other.Has(B) ? B : other.Has(C) ? C : null;

    /// <summary>The face opposite a corner.</summary>
    public Simplex Without(Point3 corner) =>
        Dimension == 1 ? new(corner == A ? B : A) : corner == A ? new(B, C) : corner == B ? new(A, C) : new(A, B);

    /// <summary>The halves on either side of the middle of the longest edge.</summary>
    public void Bisect(out Simplex first, out Simplex second)
    {
        if (Dimension == 1)
        {
            first = new(A, Centre);
            second = new(Centre, B);
            return;
        }
        (double ab, double bc, double ca) = (Square(A - B), Square(B - C), Square(C - A));
        (Point3 start, Point3 end, Point3 apex) = ab >= bc && ab >= ca ? (A, B, C) : bc >= ca ? (B, C, A) : (C, A, B);
        first = new(start, 0.5 * (start + end), apex);
        second = new(first.B, end, apex);
    }

    private static double Square(Point3 vector) => vector.Dot(vector);

    private bool Has(Point3 corner) => corner == A || corner == B || corner == C;
}
