using NativeNlep.LinearAlgebra;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>Two second-order equations that share the parameters λ and μ, as separating the variables of a boundary value problem gives.</summary>
public sealed class SeparableProblem
{
    private readonly SeparatedEquation first, second;

    /// <summary>Makes the problem.</summary>
    public SeparableProblem(SeparatedEquation first, SeparatedEquation second)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        foreach (SeparatedEquation equation in (ReadOnlySpan<SeparatedEquation>)[first, second])
        {
            if (!(equation.End - equation.Start is > 0 and < double.PositiveInfinity))
                throw new ArgumentException($"The interval from {equation.Start} to {equation.End} must be finite and not empty.");
        }
        (this.first, this.second) = (first, second);
    }

    /// <summary>Chebyshev collocation on so many points, ends included. The matrices are dense, and two smaller; smooth problems converge geometrically.</summary>
    public DiscreteProblem Collocate(int points1, int points2) => new(new ChebyshevGrid(first, points1), new ChebyshevGrid(second, points2));

    /// <summary>Central differences with so many unknowns. The matrices are tridiagonal, and the error is of second order.</summary>
    public DiscreteProblem Differences(int order1, int order2) => new(new UniformGrid(first, order1), new UniformGrid(second, order2));
}

/// <summary>A separable problem as matrices, and the way back from their eigenvectors to functions.</summary>
public sealed class DiscreteProblem
{
    private readonly Grid first, second;

    internal DiscreteProblem(Grid first, Grid second)
    {
        (this.first, this.second) = (first, second);
        Matrices = new(first.Operator(), first.Weight(first.Equation.S, "S"), first.Weight(first.Equation.T, "T"),
            second.Operator(), second.Weight(second.Equation.S, "S"), second.Weight(second.Equation.T, "T"));
    }

    /// <summary>The matrices, to be solved by any method.</summary>
    public TwoParameterProblem<double> Matrices { get; }

    /// <summary>The two functions that an eigenpair of <see cref="Matrices"/> stands for, each with a largest value of 1 at the grid points.</summary>
    public (Eigenfunction First, Eigenfunction Second) Eigenfunctions(TwoParameterEigenpair pair)
    {
        ArgumentNullException.ThrowIfNull(pair);
        if (pair.X.Length != Matrices.Order1 || pair.Y.Length != Matrices.Order2)
            throw new ArgumentException("The eigenpair belongs to matrices of other orders.", nameof(pair));
        return (new(first, pair.X.Span), new(second, pair.Y.Span));
    }
}

/// <summary>A solution of one separated equation, which can be evaluated anywhere in its interval.</summary>
public sealed class Eigenfunction
{
    private readonly Grid grid;
    private readonly Complex[] values;

    internal Eigenfunction(Grid grid, ReadOnlySpan<Complex> unknowns)
    {
        this.grid = grid;
        values = grid.WithEnds(unknowns);
        Vectors.Scale(1 / values[Vectors.IndexOfLargest<Complex>(values)], values);
    }

    /// <summary>How often its real part changes sign inside the interval, which is its index for a Sturm-Liouville equation.</summary>
    public int Zeros
    {
        get
        {
            // Where the function has died away, the discretisation's error decides its sign.
            const double Noise = 3e-3;
            (int zeros, int sign) = (0, 0);
            foreach (Complex value in values)
            {
                if (Math.Abs(value.Real) <= Noise)
                    continue;
                zeros += Math.Sign(value.Real) == -sign ? 1 : 0;
                sign = Math.Sign(value.Real);
            }
            return zeros;
        }
    }

    /// <summary>The value at a point of the interval.</summary>
    public Complex Evaluate(double x)
    {
        (double start, double end) = (grid.Equation.Start, grid.Equation.End);
        double slack = 1e-12 * (end - start);
        return x >= start - slack && x <= end + slack
            ? grid.Interpolate(values, x)
            : throw new ArgumentOutOfRangeException(nameof(x), $"{x} lies outside the interval from {start} to {end}.");
    }
}
