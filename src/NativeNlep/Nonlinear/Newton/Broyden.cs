using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Broyden's method (Jarlebring, "Broyden's method for nonlinear eigenproblems") for T(z) x = 0, cᴴx = 1. The second
/// equation is linear and stays satisfied, so only the block G of the inverse Jacobian that acts on T(z) x is needed.
/// It is kept as (I + uₖsₖᴴ) ⋯ (I + u₁s₁ᴴ) G₀, where G₀ takes one solve with factors of T near the start. So a step
/// costs one product T(z) x and one solve, and no derivative.
/// </summary>
/// <remarks>The last entry of a step is that of z, in units of the spacing of the eigenvalues.</remarks>
internal sealed class Broyden(SearchContext context) : NewtonIteration(context)
{
    // The updates that are kept, unless BasisSize says otherwise. Few iterations that converge need as many.
    private const int DefaultMemory = 30;

    // Damping: a step turns the vector by at most 45 degrees, beyond which cᴴx = 1 no longer normalizes it.
    private const double LongestTurn = 1;

    // The secant and the shift lie this share of the error of z away: near enough for G₀ to be almost Newton's, and
    // far enough to keep digits in the difference. The error counts as at most this share of the spacing, which is
    // overrated where the target is far from the eigenvalues.
    private const double Offset = 1e-3;

    // An update multiplies the determinant of the Jacobian by sᴴGy / sᴴs. Below this it would be close to singular.
    private const double LeastPivot = 1e-2;

    // The Jacobian is formed anew after so many steps that have not halved the shortest.
    private const int MostSlowSteps = 3;

    // A step that is shorter, relative to the iterate, is rounding error and says nothing about the Jacobian.
    private const double Noise = 100 * Scalar.Epsilon;

    private readonly int memory = context.Options.BasisSize > 0 ? context.Options.BasisSize : DefaultMemory;
    private readonly NativeMatrix<Complex> iterate = context.Workspace.Matrix<Complex>();
    private readonly NativeMatrix<Complex> normal = context.Workspace.Matrix<Complex>();
    private readonly NativeMatrix<Complex> border = context.Workspace.Matrix<Complex>();
    private readonly NativeMatrix<Complex> direction = context.Workspace.Matrix<Complex>();

    // The columns s₁, u₁, s₂, u₂, and so on.
    private readonly NativeMatrix<Complex> updates = context.Workspace.Matrix<Complex>();
    private Complex previousValue;
    private double share, shortest;
    private int slowSteps;
    private bool hasJacobian;

    private int Order => Vector.Length;

    public override void Begin(DeflatedFunction function, Complex z, ReadOnlySpan<Complex> x)
    {
        base.Begin(function, z, x);
        hasJacobian = false;
    }

    public override void Step()
    {
        TightenSolves();
        if (!hasJacobian)
            Restart(Offset * Function.Length);
        else if (!TryUpdate())
            Restart(Math.Min((Value - previousValue).Magnitude, Offset * Function.Length));

        Span<Complex> step = direction.Span;
        double length = Vectors.Norm<Complex>(step);
        slowSteps = length < shortest / 2 || IsNoise(length) ? 0 : slowSteps + 1;
        shortest = Math.Min(shortest, length);
        share = Math.Min(1, LongestTurn / Vectors.Norm<Complex>(step[..Order]));
        previousValue = Value;
        Value += share * Function.Length * step[Order];
        Vectors.Add<Complex>(share, step[..Order], iterate.Span);
        iterate.Span.CopyTo(Vector);
        Vectors.Normalize(Vector);
    }

    private bool IsNoise(double length) => length < Noise * (1 + Value.Magnitude / Function.Length);

    /// <summary>
    /// Forms G₀ from T beside the value, with a secant in place of T′x, and takes the first direction.
    /// </summary>
    private void Restart(double error)
    {
        using var scratch = Scratch.Open();
        iterate.Assign(Vector);
        normal.Assign(Vector);
        updates.Reshape(Order + 1, 0);
        shortest = double.PositiveInfinity;
        slowSteps = 0;

        // A difference over less than the root of the precision would have lost half of its digits.
        double least = Math.Sqrt(Scalar.Epsilon) * Math.Max(Function.Length, Offset * Value.Magnitude);
        Complex shift = Value + Math.Max(Offset * error, least);
        Span<Complex> residual = scratch.Vector<Complex>(Order), secant = border.Resize(Order);
        Function.Apply<Complex>(Value, 0, Vector, residual);
        Function.Apply<Complex>(shift, 0, Vector, secant);
        Vectors.Add<Complex>(-1, residual, secant);
        Vectors.Scale(Function.Length / (shift - Value), secant);

        // Solves beside a deflated value cancel. But once the first factors have failed, only those will part a
        // cluster.
        shift = hasJacobian ? shift : Function.Beside(shift);
        hasJacobian = true;
        if (!NewtonSearch.IsUsable(Context.Function, shift))
        {
            direction.Resize(Order + 1).Fill(double.NaN);
            return;
        }
        Inverse.Factor(shift);
        Inverse.TrySolve<Complex>(secant);
        WriteDirection(residual, direction.Resize(Order + 1));
    }

    /// <summary>
    /// Makes G take the last change y of the residual to the last step s, and takes the next direction. Returns false
    /// if G has to be formed anew.
    /// </summary>
    private bool TryUpdate()
    {
        if (slowSteps >= MostSlowSteps || updates.Columns / 2 >= memory)
            return false;
        using var scratch = Scratch.Open();
        Span<Complex> residual = scratch.Vector<Complex>(Order), next = scratch.Vector<Complex>(Order + 1);
        Function.Apply<Complex>(Value, 0, iterate.Span, residual);
        WriteDirection(residual, next);

        // The search may have moved the value, so the step is the one that was really taken.
        Span<Complex> s = scratch.Copy<Complex>(direction.Span).Column(0);
        Vectors.Scale<Complex>(share, s);
        s[Order] = (Value - previousValue) / Function.Length;
        double length = Vectors.Normalize(s);
        if (!IsNoise(length))
        {
            // Gy is the difference of the two directions, and u = (s − Gy) / sᴴGy.
            Span<Complex> u = scratch.Copy<Complex>(next).Column(0);
            Vectors.Add<Complex>(-1, direction.Span, u);
            Complex pivot = -Vectors.Dot<Complex>(s, u);
            if (!(pivot.Magnitude > LeastPivot * length))
                return false;
            Vectors.Add<Complex>(length, s, u);
            Vectors.Scale(1 / pivot, u);
            MatrixSpan<Complex> all = updates.Reshape(Order + 1, updates.Columns + 2, keep: true);
            s.CopyTo(all.Column(all.Columns - 2));
            u.CopyTo(all.Column(all.Columns - 1));
            Vectors.Add<Complex>(Vectors.Dot<Complex>(s, next), u, next);
        }
        next.CopyTo(direction.Span);
        return true;
    }

    /// <summary>Writes −G r. G₀ eliminates the border of the Jacobian with the factors of T.</summary>
    private void WriteDirection(ReadOnlySpan<Complex> residual, Span<Complex> result)
    {
        Span<Complex> top = result[..Order];
        residual.CopyTo(top);
        Inverse.TrySolve<Complex>(top);
        result[Order] = Vectors.Dot<Complex>(normal.Span, top) / Vectors.Dot<Complex>(normal.Span, border.Span);
        Vectors.Add<Complex>(-result[Order], border.Span, top);
        Vectors.Scale<Complex>(-1, result);
        MatrixSpan<Complex> all = updates.View;
        for (int k = 0; k < all.Columns; k += 2)
            Vectors.Add<Complex>(Vectors.Dot<Complex>(all.Column(k), result), all.Column(k + 1), result);
    }
}
