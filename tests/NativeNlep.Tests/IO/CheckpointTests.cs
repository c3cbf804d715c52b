using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.TwoParameter;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.SavedPieces;

namespace NativeNlep.Tests.IO;

/// <summary>What a checkpoint keeps, repeats and refuses.</summary>
public class CheckpointTests
{
    private static IEnumerable<string> Cases => SpreadCases.Names;

    [Test]
    public void AnInterruptedSolveResumesOnOtherThreadsAndRepeatsOnlyWhatWasUnfinished([ValueSource(nameof(Cases))] string name)
    {
        using var folder = new TemporaryFolder();
        SpreadCase solve = SpreadCases.Named(name);
        using var stop = new CancellationTokenSource();
        var interrupt = new Callback(() =>
        {
            if (In(folder).Length >= 2)
                stop.Cancel();
        });
        Assert.That(solve.Run(solve.Options.WithCheckpoint(folder.Path) with { Threads = 1, Progress = interrupt }, stop.Token).Report.Status, Is.EqualTo(StopReason.Cancelled));
        string[] finished = Age(folder);

        SpreadAnswer resumed = solve.Run(solve.Options.WithCheckpoint(folder.Path), default);
        Assert.That(In(folder), Has.Length.GreaterThan(finished.Length));
        Assert.That(Rewritten(folder), Is.EquivalentTo(In(folder).Except(finished)));
        resumed.ShouldBeNear(solve.Run(solve.Options, default));

        Age(folder);
        SpreadAnswer again = solve.Run(solve.Options.WithCheckpoint(folder.Path) with { Threads = 1 }, default);
        Assert.That(Rewritten(folder), Is.Empty);
        Assert.That(again.Values, Is.EqualTo(resumed.Values));
    }

    [Test]
    public void ADamagedPieceIsComputedAgain([Values("ellipse", "random", "delay")] string name)
    {
        using var folder = new TemporaryFolder();
        SpreadCase solve = SpreadCases.Named(name);
        SpreadAnswer whole = solve.Run(solve.Options.WithCheckpoint(folder.Path), default);
        string[] pieces = [.. In(folder).OrderByDescending(path => new FileInfo(path).Length)];
        byte[] flipped = File.ReadAllBytes(pieces[1]);
        flipped[flipped.AsSpan().IndexOf("values.npy"u8) + 150] ^= 1;
        File.WriteAllBytes(pieces[0], File.ReadAllBytes(pieces[0])[..^300]);
        File.WriteAllBytes(pieces[1], flipped);
        Edit(pieces[2], arrays => ((double[])arrays["values"].Values)[0] *= 1 + 1e-15);
        File.Copy(pieces[4], pieces[3], overwrite: true);
        File.WriteAllBytes(folder["checkpoint.npz"], []);
        Age(folder);

        Assert.That(solve.Run(solve.Options.WithCheckpoint(folder.Path), default).Values, Is.EqualTo(whole.Values));
        Assert.That(Rewritten(folder), Is.EquivalentTo(pieces[..4]));
    }

    [Test]
    public void AWholePieceThatDoesNotSolveTheProblemIsComputedAgain([ValueSource(nameof(Cases))] string name)
    {
        using var folder = new TemporaryFolder();
        SpreadCase solve = SpreadCases.Named(name);
        SpreadAnswer whole = solve.Run(solve.Options.WithCheckpoint(folder.Path), default);
        string path = In(folder).MaxBy(piece => NpzFile.Read(piece)["values"].Columns)!;
        Dictionary<string, StoredArray> arrays = NpzFile.Read(path);
        var store = new CheckpointFolder(folder.Path);
        store.Open(((string[])arrays["fingerprint"].Values)[0]);
        double[] task = (double[])arrays["task"].Values;
        Piece piece = store.Load(task)!;
        store.Save(task, piece with { Values = [piece.Values[0] + 1, -piece.Values[1] - 1, .. piece.Values[2..]] });
        Age(folder);

        Assert.That(solve.Run(solve.Options.WithCheckpoint(folder.Path), default).Values, Is.EqualTo(whole.Values));
        Assert.That(Rewritten(folder), Is.EqualTo(new[] { path }));
    }

    [Test]
    public void AnotherEllipseIsRefusedEvenWithoutTheLabel([Values] bool labelled)
    {
        using var folder = new TemporaryFolder();
        EllipseOptions options = new EllipseOptions().WithCheckpoint(folder.Path);
        EllipticMembrane.Modes(2, 1, 5, options);
        if (!labelled)
            File.Delete(folder["checkpoint.npz"]);
        AreRefused(() => EllipticMembrane.Modes(Math.BitIncrement(2), 1, 5, options), () => EllipticMembrane.Modes(2, 1, 6, options),
            () => EllipticMembrane.Modes(2, 1, 5, options with { Parity = Parity.Odd }), () => EllipticMembrane.Modes(2, 1, 5, options with { Edge = MembraneEdge.Free }),
            () => EllipticMembrane.Modes(2, 1, 5, options with { Tolerance = 1e-12 }), () => EllipticMembrane.Modes(2, 1, 5, options with { Points = (20, 20) }));
    }

    [Test]
    public void AnotherTwoParameterSolveIsRefused()
    {
        using var folder = new TemporaryFolder();
        TwoParameterOptions options = new TwoParameterOptions().WithCheckpoint(folder.Path);
        TwoParameterProblem<double> p = Problems.Random<double>(9, 9, 1);
        p.Solve(3, 0, options);
        AreRefused(() => p.Solve(4, 0, options), () => p.Solve(3, 1e-9, options), () => p.Solve(3, 0, options with { Method = TwoParameterMethod.Slicing }),
            () => new TwoParameterProblem<double>(p.A1, p.B1, p.C1, p.A2, p.C2, p.B2).Solve(3, 0, options));
    }

    [Test]
    public void AnotherNonlinearSolveIsRefused()
    {
        using var folder = new TemporaryFolder();
        NonlinearOptions options = new NonlinearOptions().WithCheckpoint(folder.Path);
        Region disk = Region.Disk(0, 2);
        static SplitProblem T(ScalarFunction f, double entry = 1) => Z * Matrix.Identity<double>(1) + f * Matrix.Diagonal(entry);
        T(Sin(Z)).Solve(disk, options);
        AreRefused(() => T(Cos(Z)).Solve(disk, options), () => T(Sinh(Z)).Solve(disk, options), () => T(Sin(Math.BitIncrement(1) * Z)).Solve(disk, options),
            () => T(Sin(Z), Math.BitIncrement(1)).Solve(disk, options), () => T(Sin(Z)).Solve(Region.UpperHalfDisk(0, 2), options), () => T(Sin(Z)).Solve(Region.Disk(0, 2.001), options),
            () => T(Sin(Z)).Solve(1, 0, options), () => T(Sin(Z)).Solve(disk, options with { Method = NonlinearMethod.Contour }));
    }

    [Test]
    public void CodeIsToldApartByItsValues([Values] bool blackBox)
    {
        using var folder = new TemporaryFolder();
        NonlinearOptions options = new NonlinearOptions().WithCheckpoint(folder.Path);
        NonlinearProblem T(double shift) => blackBox ? new BlackBoxProblem(1) { Evaluate = z => Matrix.Diagonal(Complex.Sin(z - shift)) } : From(z => Complex.Sin(z - shift), 1) * Matrix.Identity<double>(1);
        for (int run = 0; run < 2; run++)
            T(0.5).Solve(Region.Disk(0, 3), options).Select(pair => pair.Value).ShouldMatch([0.5 - Math.PI, 0.5], 1e-9);
        AreRefused(() => T(0.5001).Solve(Region.Disk(0, 3), options));
    }

    [Test]
    public void WhatHasNoPiecesIsRefusedAndLeavesTheFolderFree()
    {
        using var folder = new TemporaryFolder();
        (TwoParameterOptions two, NonlinearOptions one) = (new TwoParameterOptions().WithCheckpoint(folder.Path), new NonlinearOptions().WithCheckpoint(folder.Path));
        TwoParameterProblem<double> p = Problems.Random<double>(9, 9, 1);
        SplitProblem t = SpreadCases.Delay(2);
        foreach (Action solve in (Action[])[() => p.SolveAll(two), () => p.Solve(3, 0, two with { Method = TwoParameterMethod.JacobiDavidson }), () => t.SolveAll(one),
            () => t.Solve(2, 0, one with { Method = NonlinearMethod.InverseIteration }), () => t.Solve(Region.Disk(0, 3), one with { Method = NonlinearMethod.NonlinearArnoldi })])
        {
            Assert.That(solve, Throws.TypeOf<NotSupportedException>().With.Message.Contains("independent pieces"));
        }
        Assert.That(() => new NativeNlep.Krylov.KrylovOptions().WithCheckpoint(folder.Path), Throws.TypeOf<NotSupportedException>());
        Assert.That(Directory.GetFiles(folder.Path), Is.Empty);
    }

    [Test]
    public void AFolderThatCannotBeMadeIsNamed()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["taken"], "x");
        Assert.That(() => EllipticMembrane.Modes(2, 1, 5, new EllipseOptions().WithCheckpoint(folder["taken"])), Throws.TypeOf<IOException>().With.Message.Contains("a file has that name"));
    }

    [Test]
    public void ACheckpointOfVersion1KeepsOpening()
    {
        using TemporaryFolder folder = CopyOfVersion1();
        string[] pieces = Age(folder);
        Assert.That(SolveVersion1(folder).Select(mode => mode.Omega), Is.EqualTo(EllipticMembrane.Modes(2, 1, 3, new() { Parity = Parity.Even }).Select(mode => mode.Omega)).Within(1e-12));
        Assert.That(SolveVersion1(folder).Select(mode => mode.OmegaUncertainty), Has.All.InRange(1e-16, 1e-12));
        Assert.That(pieces, Is.Not.Empty);
        Assert.That(Rewritten(folder), Is.Empty);
    }

    [Test]
    public void ANewerVersionIsRefused([Values] bool label)
    {
        using TemporaryFolder folder = CopyOfVersion1();
        Edit(label ? folder["checkpoint.npz"] : In(folder)[0], arrays => arrays["version"] = StoredArray.Single(2L));
        Assert.That(() => SolveVersion1(folder), Throws.TypeOf<InvalidDataException>().With.Message.Contains("format version 2"));
    }

    private static SolveResult<EllipticMode> SolveVersion1(TemporaryFolder folder) => EllipticMembrane.Modes(2, 1, 3, new EllipseOptions { Parity = Parity.Even }.WithCheckpoint(folder.Path));

    private static TemporaryFolder CopyOfVersion1()
    {
        var folder = new TemporaryFolder();
        foreach (string path in Directory.GetFiles(DataPaths.Own("checkpoint-1")))
            File.Copy(path, folder[Path.GetFileName(path)]);
        return folder;
    }

    private static void AreRefused(params Action[] solves)
    {
        foreach ((int i, Action solve) in solves.Index())
            Assert.That(solve, Throws.TypeOf<InvalidDataException>().With.Message.Contains("another problem"), $"solve {i}");
    }

    private static void Edit(string path, Action<Dictionary<string, StoredArray>> change)
    {
        Dictionary<string, StoredArray> arrays = NpzFile.Read(path);
        change(arrays);
        AtomicFile.Write(path, stream => NpzFile.Write(stream, arrays));
    }

    private sealed class Callback(Action action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => action();
    }
}
