using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Jacobi-Davidson for a target in μ alone. Eigenvalues that are neighbours in μ may be far apart in λ, where no one preconditioner
/// reaches them all. So a survey of the eigencurves supplies targets in (λ, μ), and the iteration is started at each that is new.
/// A survey is trusted only in a disk, and further ones are taken until their disks cover every μ as near as those to be returned.
/// With a target in (λ, μ), the same search goes back for what the plain iteration has skipped.
/// </summary>
internal sealed class SurveyedSearch(EquationPair problem, TwoParameterTarget target, int count, JacobiDavidsonOptions options, ConvergedPairs converged,
    JacobiDavidsonSearch search, Workspace workspace, ConvergenceMonitor monitor)
{
    // The surveys after which the cover is taken not to close: some at first, and more for each value.
    private const long SpareSurveys = 1000, SurveysPerValue = 100;

    // In shares of μ: the least disk, the error of any prediction, and how far beside an eigenvalue a survey stands.
    private const double LeastDisk = 1e-8, LeastError = 1e-6, Beside = 1e-5;

    // A prediction has come true if a pair lies within this share of its error, and agrees this well with its vectors.
    private const double TrueShare = 0.3, TrueAgreement = 0.95;

    // However soon curves bend, they count as straight over this share of the spacing.
    private const double LeastStraight = 0.4;

    // A second point, in shares of the scale, at which curves touch only if they coincide.
    private const double Elsewhere = 0.0731;

    // A search that takes more iterations has lost sight of its prediction.
    private const int Patience = 15;

    // The most predictions that one survey follows.
    private const int Neighbours = 16;

    // The shares of the distance to its second prediction within which a survey is always trusted, and always followed.
    private const double Trusted = 0.45, Followed = 0.7;

    // A prediction that agrees this well with a known pair needs no search.
    private const double Explained = 0.9;

    // Up to this order surveys are so cheap that the complex plane is covered without a sign that anything is there.
    private const int CheapOrder = 40;

    private readonly EigencurveSurvey survey = new(problem, workspace, monitor);
    private readonly EigenpairSet found = converged.Found;

    // The pairs found that some survey has predicted well, or that have had a survey of their own.
    private readonly HashSet<int> foreseen = [];
    private bool looksReal = !problem.IsComplex && target.IsReal && problem.LargerOrder > CheapOrder;

    public StopReason Run()
    {
        var cover = new DiskCover(target.Mu, symmetric: !problem.IsComplex);
        Complex point = target.Mu;
        bool surprised = false;
        for (long surveys = 0; surveys < SpareSurveys + SurveysPerValue * count; surveys++)
        {
            if (!survey.Take(point, Neighbours) || (surveys == 0 && !RequireRegular()))
                return StopReason.Breakdown;
            if (FollowPredictions(surprised ? Neighbours / 2 : 0, out double trusted) is StopReason stop)
                return stop;
            if (!survey.IsResolved)
                return StopReason.IterationLimit;
            cover.Add(point, Math.Max(trusted, converged.Scale.Radius(point, LeastDisk)));
            Complex? gap = cover.NextGap(Math.Min(converged.Cutoff(target), converged.Scale.Horizon), looksReal);
            if ((gap ?? NextSurprise()) is not Complex next)
                return StopReason.Converged;
            (point, surprised) = (next, gap is null);
        }
        return StopReason.IterationLimit;
    }

    /// <summary>A wanted eigenvalue that no survey foresaw shows that curves bend sharply there, and may hide others.</summary>
    private Complex? NextSurprise()
    {
        double cutoff = converged.Cutoff(target);
        for (int i = 0; i < found.Count; i++)
        {
            if (foreseen.Contains(i) || target.Rank(found[i].Lambda, found[i].Mu) > cutoff)
                continue;
            Complex mu = found[i].Mu;
            for (int j = 0; j < found.Count; j++)
            {
                if (Grouping.Overlap(found.Values, i, j) || found[j].Mu == mu || (!problem.IsComplex && found[j].Mu == Complex.Conjugate(mu)))
                    foreseen.Add(j);
            }

            // Exactly at an eigenvalue, an equation in which B is singular may be singular for every λ.
            return mu + converged.Scale.Radius(mu, Beside);
        }
        return null;
    }

    /// <summary>Throws for a singular problem: curves may touch at the target, but not at a second point as well.</summary>
    private bool RequireRegular()
    {
        if (survey.SharedTangent is not double length)
            return true;
        if (survey.Take(target.Mu + Elsewhere * (length + target.Mu.Magnitude), Neighbours) && survey.SharedTangent is not null)
            throw new SingularProblemException(EquationPair.SingularMessage);
        return survey.Take(target.Mu, Neighbours);
    }

    /// <summary>
    /// Searches at the nearest predictions, and at further ones for as long as they come true. The survey is trusted half that far,
    /// and in any case part of the way to its second prediction, or less where curves bend before that.
    /// </summary>
    private StopReason? FollowPredictions(int fewest, out double trusted)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(problem.First.Order), y = scratch.Vector<Complex>(problem.Second.Order);
        (double last, double spacing, double confirmed, bool unbroken) = (double.NegativeInfinity, double.PositiveInfinity, 0, true);
        double cutoff = converged.Cutoff(target);
        trusted = 0;
        for (int rank = 0, distinct = 0; rank < survey.Count && !monitor.IsCancelled; rank++)
        {
            TwoParameterTarget prediction = survey[rank];
            double reach = (prediction.Mu - survey.Point).Magnitude;

            // The error of a prediction grows with its reach.
            double error = 0.5 * reach + converged.Scale.Radius(prediction.Mu, LeastError);
            double lambdaError = target.HasLambda ? error / prediction.LambdaWeight : 0;
            if (target.HasLambda && (prediction.Lambda - target.Lambda).Magnitude - lambdaError > cutoff)
                continue;

            // The copies of a multiple μ count as one, or they would hide its neighbours.
            distinct += reach - last > converged.Scale.Radius(prediction.Mu, LeastError) ? 1 : 0;
            (last, spacing) = (reach, distinct == 2 ? reach : spacing);
            if (distinct > Neighbours || (distinct > fewest && !unbroken && reach > Followed * spacing) || converged.Scale.MayBeInfinite(prediction.Mu))
                break;
            looksReal &= prediction.IsReal;
            if (target.Rank(prediction.Lambda, prediction.Mu) - error - lambdaError > cutoff)
                continue;
            survey.Vector(0, rank, x);
            survey.Vector(1, rank, y);
            if (Agreement(prediction.Mu, error, x, y, out _) < Explained)
            {
                int before = found.Count;
                search.Start(prediction, x, y);
                if (search.FindNext(Math.Min(Patience, options.MaxIterations), predicted: true) == SearchOutcome.OutOfIterations && options.MaxIterations < Patience)
                    return StopReason.IterationLimit;
                cutoff = converged.Cutoff(target);
                looksReal &= found.Count == before || found[before].Mu.Imaginary == 0;
            }
            bool cameTrue = Agreement(prediction.Mu, TrueShare * error, x, y, out int match) > TrueAgreement;
            if (cameTrue)
                foreseen.Add(match);
            unbroken &= cameTrue;
            confirmed = unbroken ? reach : confirmed;
        }
        trusted = Math.Max(Trusted * Math.Clamp(survey.NearestBend(), LeastStraight * spacing, spacing), 0.5 * confirmed);
        return monitor.IsCancelled ? StopReason.Cancelled : null;
    }

    /// <summary>The squared cosine of the angle from x ⊗ y to the closest known eigenspace whose μ is within the error.</summary>
    private double Agreement(Complex mu, double error, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, out int match)
    {
        double best = 0;
        match = -1;
        for (int i = 0; i < found.Count; i++)
        {
            if ((found[i].Mu - mu).Magnitude > error)
                continue;

            // The vectors of one eigenspace are about orthonormal.
            double squares = 0;
            for (int j = 0; j <= i; j++)
                squares += Grouping.Overlap(found.Values, i, j) ? Math.Pow(converged.Selection.Alignment(j, x, y), 2) : 0;
            if (squares > best)
                (best, match) = (squares, i);
        }
        return best;
    }
}
