using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The Sylvester-Arnoldi method: section 3 of Meerbergen and Plestenjak, "A Sylvester-Arnoldi type method for the generalized
/// eigenvalue problem with two-by-two operator determinants". Shift-and-invert Arnoldi on Δ₂ z = μ Δ₀ z gives μ and z = x ⊗ y.
/// </summary>
internal sealed class SylvesterArnoldiMethod<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // Looser Ritz vectors would not tell a multiple μ from a simple one, or keep neighbours apart in the polish.
    private const double LoosestTolerance = 1e-9;

    // A Ritz vector that is further than this from rank one mixes several tensors.
    private const double Mixed = 1e-6;

    private readonly SylvesterOperator<T> op = new(workspace);
    private readonly PartialSchurSolver<T> krylov = new(workspace);
    private readonly EigenpairFinisher finisher = new(workspace);

    /// <summary>Refuses orders and counts that cannot fit.</summary>
    public static void RequireRoom(int order1, int order2, in KrylovTask task) =>
        PartialSchurSolver<T>.RequireRoom((long)order1 * order2, task, 7.0 * order1 * order1 + 7.0 * order2 * order2, "Ask for fewer eigenvalues at a time.");

    public StopReason Solve(in EquationPair problem, T target, KrylovTask task, ConvergenceMonitor monitor, EigenpairSet found)
    {
        RequireRoom(problem.First.Order, problem.Second.Order, task);
        op.Bind(problem, monitor);
        StopReason status = ShiftInvert.Find(krylov, op, target, task with { Tolerance = Math.Min(task.Tolerance, LoosestTolerance) }, monitor, out T shift);
        monitor.Method = krylov.Engine == KrylovEngine.Arpack ? "arpack" : "sylvester-arnoldi";

        // One start sees one vector of a multiple eigenvalue, but that vector gives it away, so only then is a probe worth its cost.
        if (Extract(problem, Scalar.ToComplex(shift), monitor, found) && status == StopReason.Converged)
        {
            status = krylov.FindMissedCopies(op, monitor, out bool changed);
            if (changed)
                Extract(problem, Scalar.ToComplex(shift), monitor, found);
        }
        bool accurate = finisher.ResolveMultiples();
        found.KeepNearest(Scalar.ToComplex(target), task.Count);
        return status != StopReason.Converged || (accurate && found.Count == task.Count) ? status
            : monitor.IsCancelled ? StopReason.Cancelled
            : accurate ? StopReason.TooFewEigenvalues : StopReason.Inaccurate;
    }

    /// <summary>Turns the Schur vectors into polished eigenpairs, and returns whether any looks multiple.</summary>
    private bool Extract(in EquationPair problem, Complex shift, ConvergenceMonitor monitor, EigenpairSet found)
    {
        // Ritz vectors are formed a few at a time: enough for gemm, but no second copy of a large basis.
        const int BatchEntries = 1 << 19, WidestBatch = 32;
        KrylovDecomposition<T> schur = krylov.Result;
        found.Reset(problem, ShiftInvert.CountFinite(schur));
        int width = Math.Clamp(Math.Min(BatchEntries / op.Order, found.Count / Cores.Available + 1), 2, WidestBatch);
        var batches = new Batches { Owner = this, Coordinates = schur.EigenvectorCoordinates(), Found = found, Shift = shift, Width = width };
        Cores.For((found.Count + width - 1) / width, batches, static (batches, index) => batches.Split(index));

        double nearest = found.Count > 0 ? (found[0].Mu - shift).Magnitude : 0;
        return finisher.Polish(problem, found, new(shift, op.Resolution, 1e4 * Math.Max(nearest, op.Reach)), monitor);
    }

    private ref struct Batches
    {
        public SylvesterArnoldiMethod<T> Owner;
        public ReadOnlyMatrixSpan<T> Coordinates;
        public EigenpairSet Found;
        public Complex Shift;
        public int Width;

        public readonly void Split(int batch)
        {
            using var scratch = Scratch.Open();
            KrylovDecomposition<T> schur = Owner.krylov.Result;
            int first = SchurForm.Boundary<T>(schur.Form, batch * Width), end = SchurForm.Boundary<T>(schur.Form, Math.Min((batch + 1) * Width, Found.Count));
            MatrixSpan<T> vectors = scratch.Matrix<T>(schur.Basis.Rows, end - first);
            Dense.Multiply(schur.Basis[.., ..end], Coordinates[..end, first..end], vectors);
            for (int i = first; i < end; i++)
            {
                ref Candidate pair = ref Found[i];
                pair.MirrorsPrevious = SchurForm.StartsPair<T>(schur.Form, i - 1);
                if (pair.MirrorsPrevious)
                    continue;
                pair.RitzValue = pair.Mu = Shift + 1 / schur.Eigenvalue(i);
                pair.LooksMultiple = RankOne.Split<T>(schur.Form[first..end, first..end], vectors, i - first, Found.X(i), Found.Y(i)) > Mixed;
                pair.Lambda = Owner.op.Restore(schur.Eigenvalue(i), Found.X(i), Found.Y(i));
            }
        }
    }
}
