using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>T(z) as the methods see it: they apply it and its derivatives, and solve with it.</summary>
internal abstract class MatrixFunction(int order)
{
    // The size from which products of entries may overflow.
    protected const double Huge = 1e290;

    // A difference of T is a measure of its slope if it is well above rounding and well below T. Each try aims between
    // those, but moves by no more than a thousand.
    private const double LeastChange = 1e-13, MostChange = 1e-5, AimedChange = 1e-9, FirstStep = 1e-8, MostGrowth = 1e3;
    private const int MostTries = 12;

    public int Order { get; protected set; } = order;

    /// <summary>T as a formula over matrices, if it is one.</summary>
    public virtual SplitFunction? Split => null;

    /// <summary>The poles that rational denominators show.</summary>
    public virtual Complex[] Poles => [];

    public virtual Complex[] BranchPoints => [];

    public virtual bool HasCuts => false;

    /// <summary>Whether it calls the user's code, which only one thread may do.</summary>
    public virtual bool CallsUser => false;

    /// <summary>The order of an exact linearization; null if T is not rational.</summary>
    public virtual int? ExactOrder => null;

    /// <summary>For a T whose derivatives come from differences, the distance over which it changes moderately.</summary>
    public virtual double? FocusLength => null;

    /// <summary>Whether T = Tᵀ, without conjugation.</summary>
    public virtual bool IsSymmetric => false;

    /// <summary>Whether products and solves take a transpose or an adjoint.</summary>
    public virtual bool HasAdjoint => true;

    /// <summary>Whether <see cref="Apply"/> works. A black box may only solve.</summary>
    public virtual bool CanApply => true;

    /// <summary>Whether the entries of T(z) can be had.</summary>
    public virtual bool HasEntries => true;

    /// <summary>Whether <see cref="NewInverse"/> works. A black box may only multiply.</summary>
    public virtual bool CanFactor => true;

    /// <summary>Whether <see cref="ShiftedInverse.LogDeterminant"/> works.</summary>
    public virtual bool HasDeterminant => true;

    /// <summary>About how many multiplications one factorization takes.</summary>
    public abstract double FactorizationCost { get; }

    /// <summary>Whether T(z) and T′(z) are real, so that real vectors may be used at z.</summary>
    public virtual bool IsRealAt(Complex z) => false;

    /// <summary>y ← op(T⁽ᵈ⁾(z)) x.</summary>
    public abstract void Apply<T>(Complex z, int derivative, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Op op = Op.None) where T : unmanaged, INumberBase<T>;

    /// <summary>The size of T(z) before its terms cancel, against which a residual is measured.</summary>
    public abstract double Norm(Complex z);

    public abstract ShiftedInverse NewInverse(Workspace workspace, ConvergenceMonitor monitor);

    /// <summary>T as the judge takes it.</summary>
    public virtual EigenEquation NewEquation() => throw new NotSupportedException("Eigenvalues are judged on T itself.");

    /// <summary>Tells where the solver works. A radius that is only a guess may shrink, and is returned.</summary>
    public virtual double Focus(Complex point, double radius, bool isGuess = false) => radius;

    /// <summary>The matrix T(z), if the problem gives it as one.</summary>
    public virtual Matrix? Entries(Complex z) => null;

    /// <summary>Whether T may be evaluated at z, and is finite there.</summary>
    public virtual bool IsDefinedAt(Complex z) => Complex.IsFinite(z) && !Overflows(z);

    /// <summary>A distance from z over which some of T changes by its own size. It is never 0.</summary>
    public virtual double LeastLength(Complex z) => CanApply && Resolution(z) is > 0 and var resolution ? resolution / Scalar.Epsilon : 1;

    /// <summary>The backward error of a pair.</summary>
    public virtual double Residual(Complex z, ReadOnlySpan<Complex> x)
    {
        if (!(IsRealAt(z) && Vectors.IsReal(x)))
            return BackwardError(z, x);
        using var scratch = Scratch.Open();
        Span<double> real = scratch.Vector<double>(Order);
        Vectors.Convert(x, real);
        return BackwardError<double>(z, real);
    }

    /// <summary>The distance from z over which T changes by a rounding error, so that nothing within it can be told apart. It is 0 if T does not show one.</summary>
    public double Resolution(Complex z)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Order), here = scratch.Vector<Complex>(Order), there = scratch.Vector<Complex>(Order);
        new SeededRandom(1).Fill<Complex>(x);
        Apply<Complex>(z, 0, x, here);
        double size = Norm(z) * Vectors.Norm<Complex>(x), step = FirstStep * (z == 0 ? 1 : z.Magnitude);
        for (int tries = 0; tries < MostTries && size is > 0 and < double.PositiveInfinity; tries++)
        {
            Apply<Complex>(z + step, 0, x, there);
            Vectors.Add<Complex>(-1, here, there);
            double change = double.MinNumber(Vectors.Norm<Complex>(there) / size, 1);
            if (change is > LeastChange and < MostChange)
                return step * Scalar.Epsilon / change;
            step *= Math.Min(AimedChange / change, MostGrowth);
        }
        return 0;
    }

    /// <summary>Whether T is too large at z to compute with.</summary>
    public virtual bool Overflows(Complex z) => !(Norm(z) < Huge);

    /// <summary>A pair as a result gives it, with a copy of the vector.</summary>
    public Eigenpair Pair(Complex z, ReadOnlySpan<Complex> x)
    {
        Complex[] vector = x.ToArray();
        Vectors.Standardize(vector);
        return new(z, vector, Residual(z, vector));
    }

    private double BackwardError<T>(Complex z, ReadOnlySpan<T> x) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> residual = scratch.Vector<T>(Order);
        Apply<T>(z, 0, x, residual);
        (double norm, double length) = (Vectors.Norm<T>(residual), Vectors.Norm(x));
        return norm == 0 && length > 0 ? 0 : double.MinNumber(norm / length / Norm(z), double.PositiveInfinity);
    }
}

/// <summary>T(z)⁻¹ at one z after another. It counts its factorizations and solves in the monitor.</summary>
internal abstract class ShiftedInverse(int order) : ILinearOperator<Complex>
{
    public virtual int Order => order;

    /// <summary>The z of the last factorization.</summary>
    public Complex Shift { get; protected set; } = double.NaN;

    /// <summary>Whether several threads may solve with the last factors at once.</summary>
    public virtual bool CanBeShared => false;

    /// <summary>Factors T(z), and returns false if a pivot was exactly zero. Solves still work then, as inverse iteration needs.</summary>
    /// <exception cref="ArithmeticException">T(z) is not finite.</exception>
    public abstract bool Factor(Complex z);

    /// <summary>Turns to a continuation of T across its cuts, and keeps what it can.</summary>
    public virtual void Rebind(MatrixFunction other)
    {
    }

    /// <summary>B ← op(T)⁻¹ B. The vectors may be real where T is.</summary>
    public abstract void Solve<T>(MatrixSpan<T> b, Op op = Op.None) where T : unmanaged, INumberBase<T>;

    /// <summary>The same, but an inner iteration that falls short leaves its last iterate and returns false, where <see cref="Solve"/> throws.</summary>
    public virtual bool TrySolve<T>(MatrixSpan<T> b, Op op = Op.None) where T : unmanaged, INumberBase<T>
    {
        Solve(b, op);
        return true;
    }

    /// <summary>A logarithm of det T.</summary>
    public abstract Complex LogDeterminant();

    /// <summary>Factors T at a point, and returns log det T there.</summary>
    public Complex LogDeterminantAt(Complex z)
    {
        Factor(z);
        return LogDeterminant();
    }

    public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y) => ApplyBlock(x, y);

    public void ApplyBlock(ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y)
    {
        x.CopyTo(y);
        Solve(y);
    }
}
