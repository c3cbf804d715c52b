using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The judge of a definite pencil. It refines by <see cref="RayleighBounds{T}"/>, a run's candidates at a time while the
/// factors of their shift are at hand. It identifies without a probe: the vectors are orthonormal in the metric, so each
/// backs a copy of its own. The modes stay in the arithmetic of the pencil.
/// </summary>
internal sealed class ModeJudge<T>(Workspace workspace, DefinitePencil<T> pencil) : IJudge
    where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> basis = workspace.Matrix<T>();
    private readonly NativeMatrix<Mode> accepted = workspace.Matrix<Mode>();
    private ModeRequest request;
    private double tolerance;
    private int listed;

    /// <summary>The accepted eigenvalues λ, which may be more than were wanted, in the order of their finding.</summary>
    public ReadOnlySpan<Mode> Modes => accepted.Span;

    /// <summary>Their vectors, and then the room in which a search builds those of its candidates.</summary>
    public MatrixSpan<T> Basis => basis.View[..pencil.Order, ..];

    public double Length => request.Root(pencil.Length).Real;

    /// <summary>Starts a solve.</summary>
    public void Reset(in ModeRequest wanted, double relativeAccuracy)
    {
        request = wanted;
        tolerance = Math.Max(relativeAccuracy, Scalar.Epsilon);
        listed = 0;
        accepted.Resize(0);
    }

    /// <summary>Makes room for so many vectors, and keeps those of the accepted modes.</summary>
    public void Reserve(int vectors)
    {
        // Columns start on cache lines, and an odd number of lines apart, so that they don't compete for cache sets.
        int rows = (pencil.Order + 7 & ~7) | 8;
        if (vectors > basis.Columns || rows != basis.Rows)
            basis.Reshape(rows, vectors, keep: !Modes.IsEmpty);
    }

    /// <summary>Accepts candidates up to the first that fails, and returns how many.</summary>
    /// <param name="candidates">Their orthonormal vectors follow the accepted ones. The values are improved.</param>
    /// <param name="corrects">Whether the vectors that fail get a step of residual inverse iteration.</param>
    public int Accept(Span<Mode> candidates, bool corrects)
    {
        int first = accepted.Rows;
        Span<Mode> all = accepted.Resize(first + candidates.Length, keep: true);
        candidates.CopyTo(all[first..]);
        int end = first;
        try
        {
            end = RayleighBounds<T>.Judge(pencil, Basis[.., ..all.Length], all, first, tolerance, corrects);
            all[first..].CopyTo(candidates);
        }
        finally
        {
            // A cancellation must not leave a candidate among the accepted.
            accepted.Resize(end, keep: true);
        }
        return end - first;
    }

    /// <summary>Lists the eigenvalues z of the new modes that the request may want.</summary>
    public void Run(EigenvalueSet list)
    {
        Window window = request.WindowFor(Modes);
        list.Reserve((Modes.Length - listed) * request.Power);
        long family = list.Count > 0 ? list[0].Family : Verdict.Stamp();
        for (; listed < Modes.Length; listed++)
        {
            Mode mode = Modes[listed];
            if (mode.Value + mode.Reach < window.Low || mode.Value - mode.Reach > window.High)
                continue;
            for (int root = 0; root < request.Power; root++)
                Add(list, listed, isNegated: root > 0, family);
        }
    }

    public void Standardize(EigenvalueSet list)
    {
        for (int i = 0; i < list.Count && list.KeepsVectors; i++)
        {
            Vectors.Standardize(list.Right(i));
            if (list[i].HasLeft)
                Vectors.Standardize(list.Left(i));
        }
    }

    private void Add(EigenvalueSet list, int column, bool isNegated, long family)
    {
        int index = list.Add();
        Mode mode = Modes[column];
        (Complex z, list.Uncertainty(index)[0], list.Blur(index)[0]) = request.Power == 1
            ? (mode.Value, mode.Uncertainty, Math.Max(mode.Blur, mode.Uncertainty))
            : SquareRoot(mode);
        list.Point(index)[0] = isNegated ? 0 - z : z;
        list[index] = new()
        {
            Standing = Standing.Accepted,
            Family = family,
            Round = family,
            Start = list.Value(index),
            HasLeft = list.KeepsLeft,
            Column = column,
        };
        if (list.KeepsVectors)
            Vectors.Convert<T, Complex>(Basis.Column(column), list.Right(index));
        if (list.KeepsLeft)
            list.Right(index).CopyTo(list.Left(index));
    }

    /// <summary>A rigid mode is a double z, which rounding spreads over the root of its blur.</summary>
    private (Complex Value, double Uncertainty, double Blur) SquareRoot(Mode mode)
    {
        double size = Math.Abs(mode.Value), blur = Math.Max(mode.Blur, mode.Uncertainty), root = Math.Sqrt(size);
        if (size <= blur)
            return (0, Math.Sqrt(size + mode.Uncertainty), Math.Sqrt(size + blur));
        return (request.Root(mode.Value), Math.Max(mode.Uncertainty / root, Scalar.Epsilon * root),
            Math.Max(blur / root, Scalar.Epsilon * root));
    }
}
