using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>Turns a judged list into what a caller gets.</summary>
internal static class PairResults
{
    /// <summary>The pairs with their residuals and uncertainties.</summary>
    public static TwoParameterEigenpair[] ToArray(in EquationPair problem, EigenpairSet set)
    {
        var pairs = new TwoParameterEigenpair[set.Count];
        double[] residuals = new double[set.Count];
        Finish(problem, set, residuals);
        for (int i = 0; i < pairs.Length; i++)
            pairs[i] = Pair(set, i, residuals[i], sensitivity: null);
        return pairs;
    }

    /// <summary>The same with their sensitivities, if the options ask for those, and with the report.</summary>
    public static SolveResult<TwoParameterEigenpair> Of(
        in EquationPair problem, EigenpairSet set, Outcome outcome, ConvergenceMonitor monitor)
    {
        TwoParameterEigenpair[] pairs = ToArray(problem, set);
        if (monitor.Options.LeftVectors)
        {
            // What has converged before a cancellation gets them too.
            using var workspace = new Workspace(nameof(TwoParameterSensitivity));
            var analysis = new SensitivityAnalysis(problem, workspace, monitor);
            for (int i = 0; i < pairs.Length; i++)
                pairs[i] = Pair(set, i, pairs[i].Residual, analysis.Of(pairs[i]));
        }
        return new(pairs, outcome.Report(monitor, pairs.Length));
    }

    /// <summary>Gives the entries their final form, and writes their residuals if there is room.</summary>
    public static void Finish(in EquationPair problem, EigenpairSet set, Span<double> residuals)
    {
        for (int i = 0; i < set.Count; i++)
        {
            Vectors.Standardize(set.X(i));
            Vectors.Standardize(set.Y(i));
            if (problem.First.Typical.A == 0 || problem.Second.Typical.A == 0)
                RoundToZero(set.Values, i);
        }
        if (!residuals.IsEmpty)
            new PairResidual(problem).Of(set, residuals);
    }

    /// <summary>Without an A, the residual is relative to the parameters, and is large for one that is nearly but not quite 0.</summary>
    private static void RoundToZero(EigenvalueSet set, int index)
    {
        for (int j = 0; j < set.Parameters; j++)
        {
            if (set.Point(index)[j].Magnitude is var size && size <= set.Reach(index, j))
            {
                set.Uncertainty(index)[j] += size;
                set.Point(index)[j] = 0;
            }
        }
    }

    private static TwoParameterEigenpair Pair(EigenpairSet set, int i, double residual, TwoParameterSensitivity? sensitivity) =>
        new(set[i].Lambda, set[i].Mu, set.X(i).ToArray(), set.Y(i).ToArray(), residual)
        {
            LambdaUncertainty = set.Values.Uncertainty(i)[0],
            MuUncertainty = set.Values.Uncertainty(i)[1],
            Sensitivity = sensitivity,
        };
}
