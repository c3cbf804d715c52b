using System.Security;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using ScottPlot;
using SkiaSharp;

namespace NativeNlep.Cli;

/// <summary>A picture: a title, a caption with the key to its marks, and panels under them.</summary>
internal sealed partial class Figure(string title, int width = 900, int height = 600) : IDisposable
{
    public const int HeaderHeight = 64;
    private const int TitleSize = 18, CaptionSize = 13, TitleLine = 28, CaptionLine = 51, Margin = 16;

    private readonly List<(Plot Plot, PixelRect Frame)> panels = [];
    private readonly List<(string Sign, Color Colour, string Meaning)> key = [];

    /// <summary>The part of the picture that is left for panels.</summary>
    public PixelRect Body => new(0, width, height, HeaderHeight);

    /// <summary>What its pixels and their encoding may take.</summary>
    public long Bytes => 2L * sizeof(uint) * width * height;

    public Plot AddPlot(PixelRect frame)
    {
        Lettering.Load();
        var plot = new Plot();
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.FigureBackground.Color = Colors.Transparent;
        panels.Add((plot, frame));
        return plot;
    }

    public Chart AddChart(Scale x, Scale y, PixelRect? frame = null, bool keepsShapes = false) => new(AddPlot(frame ?? Body), frame ?? Body, x, y, keepsShapes);

    public void Explain(string sign, Color colour, string meaning) => key.Add((sign, colour, meaning));

    public void WritePng(Stream stream, string caption)
    {
        using var surface = SKSurface.Create(new SKImageInfo(width, height, SKColorType.Rgba8888, SKAlphaType.Opaque));
        Draw(surface.Canvas, caption);
        using SKFont font = Lettering.Font(TitleSize);
        string line = title.ReplaceLineEndings(" ");
        while (font.MeasureText(line) > width - 2 * Margin)
            line = line[..Math.Min(line.Length - 2, 300)] + '…';
        Write(surface.Canvas, line, Margin, TitleLine, font, Ink.Text);
        using SKImage image = surface.Snapshot();
        using SKData png = image.Encode(SKEncodedImageFormat.Png, 100);
        stream.Write(png.AsSpan());
    }

    public void WriteSvg(Stream stream, string caption)
    {
        using var buffer = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(new SKRect(0, 0, width, height), buffer))
            Draw(canvas, caption);

        // The title holds the user's names. Skia would drop the letters that our font lacks, though the viewer may have them.
        const string Families = $"font-family=\"{Lettering.Family}, Verdana, sans-serif\"";
        string text = SecurityElement.Escape(string.Concat(title.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune.ToString() : " ")));
        string svg = PlacedLetters().Replace(Encoding.UTF8.GetString(buffer.ToArray()), """ x="$1" y="$2">$3</text>""")
            .Replace($"font-family=\"{Lettering.Family}\"", Families, StringComparison.Ordinal)
            .Replace("<svg ", $"<svg viewBox=\"0 0 {width} {height}\" ", StringComparison.Ordinal)
            .Replace("</svg>", $"\t<text x=\"{Margin}\" y=\"{TitleLine}\" font-size=\"{TitleSize}\" {Families} fill=\"{Ink.Text.ToStringRGB()}\">{text}</text>\n</svg>", StringComparison.Ordinal);
        stream.Write(Encoding.UTF8.GetBytes(svg));
    }

    public void Dispose() => panels.ForEach(panel => panel.Plot.Dispose());

    /// <summary>Skia places each letter, in lists that end in a comma. That suits no other font, and not every viewer reads it, so only the first place is kept.</summary>
    [GeneratedRegex(""" x="([^",]*)[^"]*" y="([^",]*)[^"]*">\s*([^<]*?)\s*</text>""")]
    private static partial Regex PlacedLetters();

    /// <summary>Returns where the text ends.</summary>
    private static float Write(SKCanvas canvas, string text, float left, float baseline, SKFont font, Color colour)
    {
        using var paint = new SKPaint { Color = colour.ToSKColor(), IsAntialias = true };
        canvas.DrawText(text, left, baseline, font, paint);
        return left + font.MeasureText(text);
    }

    private void Draw(SKCanvas canvas, string caption)
    {
        canvas.Clear(SKColors.White);
        foreach ((Plot plot, PixelRect frame) in panels)
        {
            int depth = canvas.Save();
            plot.Render(canvas, frame);
            canvas.RestoreToCount(depth);
        }
        using SKFont font = Lettering.Font(CaptionSize);
        float left = Write(canvas, caption, Margin, CaptionLine, font, Ink.Faint);
        foreach ((string sign, Color colour, string meaning) in key)
            left = Write(canvas, meaning, Write(canvas, sign, left + Margin, CaptionLine, font, colour) + 4, CaptionLine, font, Ink.Text);
    }
}
