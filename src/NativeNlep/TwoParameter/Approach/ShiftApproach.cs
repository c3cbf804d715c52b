using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The values nearest a target that is far from the spectrum, from where they all look equally far. The shift closes in
/// on the nearest Ritz value until the iteration converges. If the spectrum is a line there, as it is for vibrations,
/// the shift then goes along it until all of the line that could hold a nearer value has been seen.
/// </summary>
internal sealed class ShiftApproach(Workspace workspace)
{
    // Enough runs to come in over ten decades twice, since a target in a gap has a shore on either side.
    private const int MostRuns = 16;

    // Values beyond those asked for, which show the direction of the line, and how often they may be doubled.
    private const int Spare = 6, MostDoublings = 2;

    // In radii of a run: how far off a point is still near it, and how far off a new shift would see nothing new.
    private const double Near = 2, Same = 0.1;

    // Values whose distances differ by this share may change places from one run to the next.
    private const double Tie = 1e-6;

    // No value counts as nearer the target by less than this share of its distance.
    private const double Rounding = 16 * Scalar.Epsilon;

    private readonly EigenpairSet kept = new(workspace);
    private readonly List<Run> runs = new(MostRuns);
    private Complex target;
    private double radius;
    private int count, doublings;
    private bool isReal;

    // The line through the last values that converged, once some have shown that there is one.
    private SpectrumLine? line;

    /// <summary>After a search that converged, how many values the circle around its answer grazes.</summary>
    public double Grazed => line!.Value.Grazed(target, radius);

    /// <summary>Takes up a request, and whether the spectrum is known to be real.</summary>
    public ShiftApproach For(Complex point, int wanted, bool hasRealSpectrum)
    {
        target = point;
        count = wanted;
        isReal = hasRealSpectrum;
        doublings = 0;
        line = null;
        runs.Clear();
        return this;
    }

    /// <summary>Goes on from a run at the target that has given up. Returns null if the spectrum is no line.</summary>
    /// <param name="search">The method.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="found">Where the method leaves its candidates. In the end it holds those of all runs.</param>
    public StopReason? Continue(IShiftedSearch search, in EquationPair problem, EigenpairSet found)
    {
        kept.Reset(problem, 0);
        Keep(found, target, search.Shore);
        StopReason status = StopReason.IterationLimit;
        while (status != StopReason.Cancelled && (line is not { } known || Unseen(known) is not null))
        {
            Complex centre = search.Shore?.NextShift ?? AlongTheLine(problem);
            centre = isReal ? centre.Real : centre;
            if (runs.Count == MostRuns || doublings > MostDoublings || !Complex.IsFinite(centre))
                return null;
            status = search.FindAt(centre, (int)Math.Min(((long)count + Spare) << doublings, problem.Order));
            Keep(found, centre, search.Shore);
            bool hasEnded = status != StopReason.Cancelled && search.Shore is null;
            if (hasEnded && !(status == StopReason.Converged && TryFitLine(found)))
                return null;
        }
        if (!problem.IsComplex && target.Imaginary == 0)
            AddConjugates();
        found.Reset(problem, 0);
        found.Values.TakeFrom(kept.Values);
        return status == StopReason.Cancelled ? status : StopReason.Converged;
    }

    /// <summary>Returns false if the values rule out a line.</summary>
    private bool TryFitLine(EigenpairSet found)
    {
        var fit = new SpectrumLine(found);
        if (isReal || line is not null || fit.IsEven)
            line = fit;
        return isReal || fit.IsThin;
    }

    /// <summary>The shift after a run that converged. If it stays, the next run finds twice as many.</summary>
    private Complex AlongTheLine(in EquationPair problem)
    {
        (Complex centre, _, double seen) = runs[^1];
        Complex next = centre;
        if (line is { } known)
        {
            Complex foot = known.At(known.Foot(target));
            next = (foot - centre).Magnitude <= Near * seen ? foot : known.At(Unseen(known)!.Value);
        }
        doublings += (next - centre).Magnitude <= Same * seen ? 1 : 0;
        return !problem.IsComplex && Math.Abs(next.Imaginary) <= Tie * seen ? next.Real : next;
    }

    /// <summary>A value belongs to the first run that reached it, so that none is offered twice.</summary>
    private void Keep(EigenpairSet found, Complex centre, Shore? shore)
    {
        double farthest = 0;
        for (int i = 0; i < found.Count; i++)
        {
            farthest = found.Values[i].IsGuess ? farthest : Math.Max(farthest, (found[i].Mu - centre).Magnitude);
            if (!IsReached(found[i].Mu))
                kept.Add(found, i);
        }
        runs.Add(new(centre, Reached: (1 + Tie) * farthest, Seen: Math.Max((1 - Tie) * farthest, shore?.Clear ?? 0)));
        radius = DistanceOfLast();
    }

    private bool IsReached(Complex mu)
    {
        foreach (Run run in runs)
        {
            if ((mu - run.Centre).Magnitude < run.Reached)
                return true;
        }
        return false;
    }

    /// <summary>The distance of the last of the nearest among the values so far.</summary>
    private double DistanceOfLast()
    {
        using var scratch = Scratch.Open();
        Span<double> distances = scratch.Vector<double>(kept.Count);
        for (int i = 0; i < kept.Count; i++)
            distances[i] = kept.Values[i].IsGuess ? double.PositiveInfinity : (kept[i].Mu - target).Magnitude;
        distances.Sort();
        return count <= kept.Count ? distances[count - 1] : double.PositiveInfinity;
    }

    /// <summary>The position nearest the target that no run has seen, if a nearer value could lie there.</summary>
    private double? Unseen(in SpectrumLine along)
    {
        double foot = along.Foot(target), below = foot, above = foot;
        for (int pass = 0; pass < runs.Count; pass++)
        {
            foreach (Run run in runs)
            {
                double middle = along.Foot(run.Centre);
                double half = along.HalfChord(run.Centre, run.Seen, moved: -along.Width);
                below = Math.Abs(below - middle) < half ? middle - half : below;
                above = Math.Abs(above - middle) < half ? middle + half : above;
            }
        }
        double nearest = foot - below <= above - foot ? below : above;
        double chord = along.HalfChord(target, (1 - Rounding) * radius, moved: along.Width);
        return Math.Abs(nearest - foot) > chord ? null : nearest;
    }

    /// <summary>A real problem has the same values in the half plane that the shift has not gone to.</summary>
    private void AddConjugates()
    {
        for (int i = 0, own = kept.Count; i < own; i++)
        {
            if (!IsReached(Complex.Conjugate(kept[i].Mu)))
                kept.Values.Mirror(i, kept.Add());
        }
    }

    /// <summary>One run: its shift, the radius of its values, and the radius within which it has left none.</summary>
    private readonly record struct Run(Complex Centre, double Reached, double Seen);
}
