using System.Globalization;
using System.Xml.Linq;
using NativeNlep.Cli;
using NativeNlep.Separable;
using SkiaSharp;
using static NativeNlep.Tests.Cli.ToolTests;

namespace NativeNlep.Tests.Cli;

[SetCulture("de-DE")]
public class PictureTests : FolderTests
{
    [TestCase("solve z+exp(-z) --disk 0,20", 6, "T(z) = z+exp(-z)|Re z|region|−10|6 found; method dense; complete")]
    [TestCase("solve z^2+1 --count 2 --target 3", 2, "Im z|target|0.5")]
    [TestCase("solve sin(z) --interval 1,10", 3, "z, which is real")]
    [TestCase("solve z-5 --half-disk 0,2", 0, "no eigenvalues")]
    [TestCase("solve z-5 --all", 1, "5.0")]
    [TestCase("solve z^2 --polygon -1-i,1-i,i", 1, "×2")]
    [TestCase("solve z-1e100 --disk 1e100,1e99", 1, "1e100")]
    [TestCase("solve z-1e9 --disk 1e9,0.001", 1, "Im z|0.0005")]
    [TestCase("twopar --data shared-mu --count 9", 9, "λ|μ|target of μ")]
    [TestCase("twopar --data random --count 3", 0, "Re λ|Im μ|target")]
    [TestCase("delay --data heated-rod", 0, "delay τ|frequency ω|destabilizing")]
    [TestCase("constrained --data one-constraint", 5, "The minimizer v, at which v'Av = 1.0819976")]
    [TestCase("ellipse --alpha 2 --beta 1 --count 4", 0, "1. even (0, 1), ω = 1.8886|4. odd (1, 1), ω = 3.4259|nodal line")]
    [TestCase("ellipse --alpha 1 --beta 9 --count 200", 0, "Modes of the membrane with semi-axes 1 and 9, not to scale: 30 of 200")]
    public void APictureHasItsWordsAndADotForEachValue(string arguments, int dots, string words)
    {
        XDocument svg = Draw(arguments, "--plot");
        Assert.That(Texts(svg), Is.SupersetOf(words.Split('|')));
        Assert.That(Dots(svg), Has.Length.EqualTo(dots));
    }

    [Test]
    public void DotsLieWhereTheirValuesAre()
    {
        // The roots 1, i and −2 − i, with the same unit on both axes. In a picture y runs downwards.
        Complex[] dots = [.. Dots(Draw("solve (z-1)*(z-i)*(z+2+i) --disk 0,3", "--plot")).OrderBy(dot => dot.Real)];
        Assert.That((Complex.Conjugate((dots[2] - dots[1]) / (dots[0] - dots[1])) - new Complex(1, -1) / new Complex(-2, -2)).Magnitude, Is.LessThan(1e-3));
    }

    [Test]
    public void APngHasItsLettersAndItsMarks()
    {
        Assert.That(Run("solve", "z^2+1", "--disk", "0,2", "--plot", Folder["roots.PNG"]).Status, Is.Zero);
        using var picture = SKBitmap.Decode(Folder["roots.PNG"]);
        Assert.That(picture.Pixels[..(32 * picture.Width)].Count(pixel => pixel.Red < 100), Is.GreaterThan(100), "the title");
        Assert.That(picture.Pixels[(Figure.HeaderHeight * picture.Width)..].Count(pixel => pixel == Ink.Value.ToSKColor()), Is.InRange(60, 130), "two dots");
        Assert.That(Lettering.Load().ContainsGlyphs("λμτωπ−⁻⁰¹⁹●○■▲▼━×…") && Lettering.Load().GlyphCount < 1000, "the font is our own, and has every sign that is drawn");
    }

    [Test]
    public void NamesStayText()
    {
        Write(Folder, "剛性_é", PlainMatrix.Diagonal([1, 2]));
        Assert.That(Run("solve", "剛性_é - z*I", "--data", Folder.Path, "--all", "--plot", Folder["a.svg"]).Status, Is.Zero);
        Assert.That(Texts(XDocument.Load(Folder["a.svg"])), Does.Contain("T(z) = 剛性_é - z*I"));

        const string Markup = "</text><svg a=\"b\">&amp; ]]> $1";
        using var stream = new MemoryStream();
        using (var figure = new Figure(Markup + '\f'))
            figure.WriteSvg(stream, "");
        stream.Position = 0;
        Assert.That(Texts(XDocument.Load(stream)), Is.EqualTo(new[] { Markup + ' ' }));
    }

    [Test]
    public void TheHistoryShowsTheResidualsOfAnIteration()
    {
        Assert.That(Texts(Draw("solve A-z*B+z/(z-1)*C --data loaded-string --count 3 --target 50 --method nonlinear-arnoldi", "--history")), Is.SupersetOf(new[] { "residual", "10⁻¹⁰", "converged", "step" }));
        Assert.That(Texts(Draw("solve z-1 --all", "--history")), Does.Contain("converged").And.Not.Contain("residual"));
    }

    [TestCase("ellipse --alpha 2 --beta 1 --count 4", "no modes")]
    [TestCase("twopar --data mathieu --count 3", "no eigenvalues")]
    [TestCase("delay --data heated-rod --method jacobi-davidson", "no critical delays")]
    public void AResultThatIsShortSaysSo(string arguments, string notice)
    {
        Assert.That(Tool.Run([.. WithData(arguments), "--plot", Folder["a.svg"]], new(TextWriter.Null, TextWriter.Null, false, new(canceled: true))), Is.EqualTo(1));
        Assert.That(Texts(XDocument.Load(Folder["a.svg"])), Does.Contain(notice).And.Some.EndsWith("stopped short (cancelled)"));
    }

    [Test]
    public void ABadFileIsRefusedBeforeTheDataAreRead([Values("--plot", "--history")] string flag)
    {
        (int, string, string) Try(params string[] flags) => Run(["delay", "--data", Folder["missing"], .. flags]);
        Directory.CreateDirectory(Folder["folder.png"]);
        ShouldBeRefused(Try(flag, Folder["a.pdf"]), "must end in .png or .svg");
        ShouldBeRefused(Try(flag, ""), "must end in .png or .svg");
        ShouldBeRefused(Try(flag, Folder["nowhere/a.png"]), "folder does not exist");
        ShouldBeRefused(Try(flag, Folder["folder.png"]), "it is a folder");
        ShouldBeRefused(Try("--plot", Folder["a.png"], "--history", Folder["./a.png"]), "both name");
    }

    [Test]
    public void AFailedSolveLeavesTheOldPicture()
    {
        File.WriteAllText(Folder["a.png"], "old");
        ShouldBeRefused(Run("solve", "z-z", "--disk", "0,1", "--plot", Folder["a.png"]), "singular");
        Assert.That(Directory.GetFiles(Folder.Path).Select(File.ReadAllText), Is.EqualTo(new[] { "old" }));
    }

    [TestCase(2, 1, MembraneEdge.Fixed)]
    [TestCase(1, 30, MembraneEdge.Fixed)]
    [TestCase(1, 1, MembraneEdge.Free)]
    public void AModeHasTheNodalLinesOfItsIndicesAndVanishesOnThem(double alpha, double beta, MembraneEdge edge)
    {
        foreach (EllipticMode mode in EllipticMembrane.Modes(alpha, beta, 400, new() { Edge = edge }).Where((_, k) => k < 8 || k % 57 == 0))
        {
            (ModeSurface surface, ModeShape shape) = (ModeSurface.Of(mode, alpha, beta, 40, 40)!, mode.Shape());
            Assert.That(surface.NodalLines, Has.Length.EqualTo(mode.M + mode.R - 1));
            Assert.That(surface.NodalLines.SelectMany(line => line).Select(at => Math.Abs(shape.Evaluate(0.99999999 * alpha * at.Real, 0.99999999 * beta * at.Imaginary))).Append(0).Max(), Is.LessThan(1e-3));
        }
    }

    [Test]
    public void TheNodalCircleOfADiskIsAtBesselsZero() => Assert.That(
        ModeSurface.Of(EllipticMembrane.Modes(1, 1, 6)[5], 1, 1, 20, 20)!.NodalLines.Single().Select(Complex.Abs), Is.All.EqualTo(2.404825557695773 / 5.520078110286311).Within(1e-5));

    private static string[] Texts(XDocument svg) => [.. svg.Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value)];

    /// <summary>The centres of the round, filled marks in the colour of values.</summary>
    private static Complex[] Dots(XDocument svg) =>
    [
        .. svg.Descendants().Where(element => element.Name.LocalName == "ellipse" && (string?)element.Attribute("fill") == Ink.Value.ToStringRGB())
            .Select(dot => new Complex(double.Parse(dot.Attribute("cx")!.Value, CultureInfo.InvariantCulture), double.Parse(dot.Attribute("cy")!.Value, CultureInfo.InvariantCulture))).Distinct(),
    ];

    /// <summary>The name after --data is one of the gallery's.</summary>
    private string[] WithData(string arguments)
    {
        string[] words = arguments.Split(' ');
        if (Array.IndexOf(words, "--data") + 1 is > 0 and int place)
            Run("gallery", words[place], "--out", words[place] = Folder["data"]);
        return words;
    }

    private XDocument Draw(string arguments, string flag)
    {
        (int status, _, string error) = Run([.. WithData(arguments), flag, Folder["a.svg"]]);
        Assert.That((status, error), Is.EqualTo((0, "")));
        return XDocument.Load(Folder["a.svg"]);
    }
}
