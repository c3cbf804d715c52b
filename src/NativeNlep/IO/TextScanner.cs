using System.Buffers.Text;
using System.Globalization;
using System.Text;

namespace NativeNlep.IO;

/// <summary>Reads lines of numbers from UTF-8 text, whatever the culture, and knows where it is for an error.</summary>
internal ref struct TextScanner(ReadOnlySpan<byte> text, string source)
{
    private ReadOnlySpan<byte> rest = text, line;
    private int lineNumber;

    public readonly int RemainingBytes => rest.Length;

    public readonly int LineNumber => lineNumber;

    /// <summary>The bytes of a file as UTF-8 with no byte-order mark.</summary>
    public static ReadOnlySpan<byte> AsUtf8(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => bytes[3..],
        [0xFF, 0xFE, ..] => Encoding.UTF8.GetBytes(Encoding.Unicode.GetString(bytes[2..])),
        [0xFE, 0xFF, ..] => Encoding.UTF8.GetBytes(Encoding.BigEndianUnicode.GetString(bytes[2..])),
        _ => bytes,
    };

    /// <summary>Moves to the next line that is not blank, nor a comment if those are skipped.</summary>
    public bool NextLine(bool skipComments = true)
    {
        while (!rest.IsEmpty)
        {
            int end = rest.IndexOfAny((byte)'\n', (byte)'\r');
            line = (end < 0 ? rest : rest[..end]).Trim(" \t"u8);
            rest = end < 0 ? default : rest[(end + (rest[end..].StartsWith("\r\n"u8) ? 2 : 1))..];
            lineNumber++;
            if (!line.IsEmpty && !(skipComments && line[0] == '%'))
                return true;
        }
        return false;
    }

    /// <summary>Whether the line has another field before a comment that starts with this mark.</summary>
    public readonly bool HasField(char comment) => !line.IsEmpty && line[0] != comment;

    public string Word(string what) => Show(Token(what)).ToLowerInvariant();

    public long Integer(string what)
    {
        ReadOnlySpan<byte> token = Token(what);
        return Utf8Parser.TryParse(token, out long value, out int used) && used == token.Length ? value : throw Error($"{what} is '{Show(token)}', which is not an integer");
    }

    public double Number(string what)
    {
        ReadOnlySpan<byte> token = Token(what);
        if ((!Utf8Parser.TryParse(token, out double value, out int used) || used != token.Length) && !TryParseRare(token, out value))
            throw Error($"{what} is '{Show(token)}', which is not a number");
        return double.IsFinite(value) ? value : throw Error($"{what} is {(double.IsNaN(value) ? "NaN" : "infinite")}");
    }

    public readonly void EndLine()
    {
        if (!line.IsEmpty)
            throw Error($"'{Show(line)}' is one field too many");
    }

    public readonly MatrixFormatException Error(string cause, int? onLine = null) => new($"{source}, line {onLine ?? Math.Max(lineNumber, 1)}: {cause}.");

    private ReadOnlySpan<byte> Token(string what)
    {
        if (line.IsEmpty)
            throw Error($"{what} is missing");
        int end = line.IndexOfAny((byte)' ', (byte)'\t');
        ReadOnlySpan<byte> token = end < 0 ? line : line[..end];
        line = line[token.Length..].TrimStart(" \t"u8);
        return token;
    }

    /// <summary>Fortran's 1.0D+00, its 1.0-100 for an exponent of three digits, and C's inf.</summary>
    private static bool TryParseRare(ReadOnlySpan<byte> token, out double value)
    {
        string text = Encoding.Latin1.GetString(token).ToLowerInvariant().Replace('d', 'e');
        int sign = text.LastIndexOfAny(['+', '-']);
        if (sign > 0 && sign == text.Length - 4 && char.IsAsciiDigit(text[sign - 1]) && text.Contains('.', StringComparison.Ordinal))
            text = text.Insert(sign, "e");
        return double.TryParse(text.EndsWith("inf", StringComparison.Ordinal) ? text + "inity" : text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    private static string Show(ReadOnlySpan<byte> token)
    {
        const int Longest = 40;
        return string.Concat(Encoding.UTF8.GetString(token[..Math.Min(token.Length, Longest)]).Select(c => char.IsControl(c) ? '?' : c));
    }
}
