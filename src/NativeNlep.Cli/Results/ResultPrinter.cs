using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace NativeNlep.Cli;

internal enum OutputFormat
{
    Table,
    Csv,
    Json,
}

/// <summary>Prints a result as a table for people, or as CSV or JSON for scripts.</summary>
internal sealed class ResultPrinter<TItem>(SolveResult<TItem> result, double seconds, Column<TItem>[] columns)
{
    private readonly Column<TItem>[] given = Column<TItem>.Given(columns, result);

    /// <summary>Whether CSV has the uncertainties too. Scripts read it by position, so they must ask.</summary>
    public bool UncertaintiesInCsv { get; init; }

    public void Print(OutputFormat format, Terminal terminal)
    {
        switch (format)
        {
            case OutputFormat.Json:
                PrintJson(terminal.Output);
                break;
            case OutputFormat.Csv:
                PrintCsv(terminal.Output);
                break;
            default:
                PrintTable(terminal);
                break;
        }
    }

    private void PrintJson(TextWriter output)
    {
        // The text is passed on in parts, since that of many values takes several times their own memory.
        const int PartBytes = 1 << 16;
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            JsonHeading.Write(json, result.Report, seconds);
            if (result.Report.Expected is int expected)
                json.WriteNumber("expected", expected);
            json.WriteStartArray("eigenvalues");
            IGrouping<string, Column<TItem>>[] fields =
                [.. Column<TItem>.WithUncertainties(given).GroupBy(column => column.List ?? column.Name)];
            foreach (TItem item in result)
            {
                json.WriteStartObject();
                foreach (IGrouping<string, Column<TItem>> field in fields)
                {
                    json.WritePropertyName(field.Key);
                    if (field.First().List is not null)
                        json.WriteRawValue($"[{string.Join(',', field.Select(column => Json(column.Value(item))))}]");
                    else if (field.First().Value(item) is var value && value is string text)
                        json.WriteStringValue(text);
                    else
                        json.WriteRawValue(Json(value), skipInputValidation: true);
                }
                json.WriteEndObject();
                json.Flush();
                if (buffer.WrittenCount < PartBytes)
                    continue;
                output.Write(Encoding.UTF8.GetString(buffer.WrittenSpan));
                buffer.ResetWrittenCount();
            }
            json.WriteEndArray();
            json.WriteEndObject();
        }
        output.WriteLine(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    private void PrintCsv(TextWriter output)
    {
        Column<TItem>[] always = Array.FindAll(given, column => column.IsGiven is null);
        Column<TItem>[] fields = UncertaintiesInCsv ? Column<TItem>.WithUncertainties(always) : always;
        output.WriteLine(string.Join(',',
            fields.Select(column => column.IsComplex ? $"{column.Name}_re,{column.Name}_im" : column.Name)));
        foreach (TItem item in result)
            output.WriteLine(string.Join(',', fields.Select(column => Exact(column.Value(item)))));
    }

    private void PrintTable(Terminal terminal)
    {
        Column<TItem>[] fields =
            [.. given, .. Column<TItem>.Uncertainties(Array.FindAll(given, column => !column.IsSecondary))];
        string[][] rows =
        [
            ["#", .. fields.Select(column => column.Heading ?? column.Name)],
            .. result.Select((item, index) =>
                (string[])[Exact(index + 1), .. fields.Select(column => Rounded(column, item))]),
        ];
        Tables.Print(terminal, rows, numeric: true);
        SolveReport report = result.Report;
        string certificate = SavedResult.CertificateOf(report) is { } name ? $" (certificate: {name})" : "";
        string claim = result is SolveResult<Applications.ConstrainedMinimum> ? "the minimum is global" : "none is missing";
        string count = report.Complete ? $"complete: a count confirms that {claim}{certificate}" : "not confirmed by a count";
        string expected = report.Expected is int all ? $"; {result.Count} of the {all} solutions expected" : "";
        string verdict = string.Create(CultureInfo.InvariantCulture,
            $"{report.Method}: {Flags.Name(report.Status)} in {seconds:G3} s{expected}; {count}.");
        if (terminal is { IsInteractive: true, UsesColour: true })
            Screen.Verdict(terminal, verdict, good: report is { Status: StopReason.Converged, Complete: true });
        else
            terminal.Output.WriteLine(verdict);
    }

    private static string Json(object value) =>
        !IsFinite(value) ? "null" : value is Complex ? $"[{Exact(value)}]" : Exact(value);

    private static bool IsFinite(object value) => value switch { double real => double.IsFinite(real), Complex z => Complex.IsFinite(z), _ => true };

    // Adding zero turns −0 into 0.
    private static string Exact(object value) => value switch
    {
        Complex z => $"{Exact(z.Real)},{Exact(z.Imaginary)}",
        double real => (real + 0.0).ToString("R", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Rounded(Column<TItem> column, TItem item)
    {
        double uncertainty = column.Uncertainty?.Value(item) ?? 0;
        return column.Value(item) switch
        {
            Complex z => TableNumber.Text(z, column.TableFormat, uncertainty),
            double real => TableNumber.Text(real, column.TableFormat, uncertainty),
            var other => Exact(other),
        };
    }
}
