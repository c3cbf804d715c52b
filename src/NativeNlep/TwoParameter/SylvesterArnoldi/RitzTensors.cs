using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>Turns the Schur vectors of a <see cref="SylvesterOperator{T}"/> into candidates: μ, the two factors of its eigenvector, and λ.</summary>
internal ref struct RitzTensors<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Looser Ritz vectors would not tell a multiple μ from a simple one, or keep neighbours apart in the refiner.</summary>
    public const double LoosestTolerance = 1e-9;

    // In shares of the shift and of its move: beside the shift the error in μ no longer falls with the distance.
    private const double ShiftError = 1e-11, MoveError = 1e-4;

    // A value may be an infinite one from so many times the distance of the nearest, or this share of the operator's horizon.
    private const double FarOut = 1e4, HorizonShare = 1e-2;

    // Ritz vectors are formed a few at a time: enough for gemm, but no second copy of a large basis.
    private const int BatchEntries = 1 << 19, WidestBatch = 32;

    private KrylovDecomposition<T> schur;
    private SylvesterOperator<T> op;
    private LockedOperator<T>? locked;
    private ReadOnlyMatrixSpan<T> coordinates;
    private EigenpairSet found;
    private Span<bool> mixed;
    private Complex shift;
    private int width;

    /// <summary>The lengths against which the candidates of a solve are compared.</summary>
    public static RitzScale Scale(KrylovDecomposition<T> schur, SylvesterOperator<T> op, Complex shift, Complex target)
    {
        double nearest = ShiftInvert.CountFinite(schur) > 0 ? 1 / schur.Eigenvalue(0).Magnitude : 0;
        double resolution = Math.Max(op.Resolution, ShiftError * shift.Magnitude + MoveError * (shift - target).Magnitude);
        return new(shift, resolution, Math.Max(FarOut * Math.Max(nearest, op.Reach), HorizonShare * op.Horizon));
    }

    /// <summary>Fills every place of the set, and marks the mixtures. The Schur vectors may be those of the operator with some tensors <paramref name="locked"/>.</summary>
    public static void Extract(KrylovDecomposition<T> schur, SylvesterOperator<T> op, LockedOperator<T>? locked, Complex shift,
        EigenpairSet found, Span<bool> mixed)
    {
        int width = Math.Clamp(Math.Min(BatchEntries / op.Order, found.Count / Cores.Available + 1), 2, WidestBatch);
        var tensors = new RitzTensors<T> { schur = schur, op = op, locked = locked, coordinates = schur.EigenvectorCoordinates(), found = found, mixed = mixed, shift = shift, width = width };
        Cores.For((found.Count + width - 1) / width, tensors, static (tensors, batch) => tensors.Split(batch));
    }

    private readonly void Split(int batch)
    {
        using var scratch = Scratch.Open();
        int first = SchurForm.Boundary<T>(schur.Form, batch * width), end = SchurForm.Boundary<T>(schur.Form, Math.Min((batch + 1) * width, found.Count));
        MatrixSpan<T> vectors = scratch.Matrix<T>(schur.Basis.Rows, end - first);
        Dense.Multiply(schur.Basis[.., ..end], coordinates[..end, first..end], vectors);
        for (int i = first; i < end; i++)
        {
            if (SchurForm.StartsPair<T>(schur.Form, i - 1))
            {
                found.Values.Mirror(i - 1, i);
                mixed[i] = mixed[i - 1];
                continue;
            }
            Complex theta = schur.Eigenvalue(i);
            locked?.Recover(theta, vectors[.., (i - first)..(SchurForm.Boundary<T>(schur.Form, i + 1) - first)]);
            double beyondRankOne = RankOne.Split<T>(schur.Form[first..end, first..end], vectors, i - first, found.X(i), found.Y(i));
            (Complex lambda, double misfit) = op.Restore(theta, found.X(i), found.Y(i));
            found[i] = new(lambda, shift + 1 / theta);

            // Tensors that share a factor mix to rank one, but then no single λ fits the other factor.
            mixed[i] = Math.Max(beyondRankOne, misfit) > SharedMu.Mixed;
        }
    }
}
