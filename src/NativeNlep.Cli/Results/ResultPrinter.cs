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

/// <summary>One field of each result: a string, an integer, a double or a complex number.</summary>
/// <param name="Name">Its name in every format.</param>
/// <param name="Value">Reads it.</param>
/// <param name="TableFormat">How a table rounds it; the other formats keep every digit.</param>
internal sealed record Column<TItem>(string Name, Func<TItem, object> Value, string TableFormat = "G14")
{
    public bool IsComplex { get; init; }
}

/// <summary>Prints a result as a table for people, or as CSV or JSON for scripts.</summary>
internal sealed class ResultPrinter<TItem>(SolveResult<TItem> result, double seconds, Column<TItem>[] columns)
{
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
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            json.WriteString("status", Flags.Name(result.Report.Status));
            json.WriteString("method", result.Report.Method);
            json.WriteBoolean("complete", result.Report.Complete);
            json.WriteNumber("seconds", seconds);
            json.WriteStartArray("eigenvalues");
            foreach (TItem item in result)
            {
                json.WriteStartObject();
                foreach (Column<TItem> column in columns)
                {
                    json.WritePropertyName(column.Name);
                    object value = column.Value(item);
                    if (value is string text)
                        json.WriteStringValue(text);
                    else
                        json.WriteRawValue(!IsFinite(value) ? "null" : value is Complex ? $"[{Exact(value)}]" : Exact(value), skipInputValidation: true);
                }
                json.WriteEndObject();
            }
            json.WriteEndArray();
            json.WriteEndObject();
        }
        output.WriteLine(Encoding.UTF8.GetString(buffer.ToArray()));
    }

    private void PrintCsv(TextWriter output)
    {
        output.WriteLine(string.Join(',', columns.Select(column => column.IsComplex ? $"{column.Name}_re,{column.Name}_im" : column.Name)));
        foreach (TItem item in result)
            output.WriteLine(string.Join(',', columns.Select(column => Exact(column.Value(item)))));
    }

    private void PrintTable(Terminal terminal)
    {
        string[][] rows =
        [
            ["#", .. columns.Select(column => column.Name)],
            .. result.Select((item, index) => (string[])[Exact(index + 1), .. columns.Select(column => Rounded(column.Value(item), column.TableFormat))]),
        ];
        Tables.Print(terminal, rows, numeric: true);
        SolveReport report = result.Report;
        string verdict = string.Create(CultureInfo.InvariantCulture,
            $"{report.Method}: {Flags.Name(report.Status)} in {seconds:G3} s; {(report.Complete ? "complete: a count confirms that none is missing" : "not confirmed by a count")}.");
        if (terminal is { IsInteractive: true, UsesColour: true })
            Screen.Verdict(terminal, verdict, good: report is { Status: StopReason.Converged, Complete: true });
        else
            terminal.Output.WriteLine(verdict);
    }

    private static bool IsFinite(object value) => value switch { double real => double.IsFinite(real), Complex z => Complex.IsFinite(z), _ => true };

    // Adding zero turns −0 into 0.
    private static string Exact(object value) => value switch
    {
        Complex z => $"{Exact(z.Real)},{Exact(z.Imaginary)}",
        double real => (real + 0.0).ToString("R", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Rounded(object value, string format) => value switch
    {
        Complex { Imaginary: 0 } z => Rounded(z.Real, format),
        Complex z => $"{Rounded(z.Real, format)}{(z.Imaginary < 0 ? '-' : '+')}{Rounded(Math.Abs(z.Imaginary), format)}i",
        double real => (real + 0.0).ToString(format, CultureInfo.InvariantCulture).Replace('E', 'e'),
        _ => Exact(value),
    };
}
