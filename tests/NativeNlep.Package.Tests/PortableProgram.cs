using System.Globalization;

namespace NativeNlep.Package.Tests;

/// <summary>The project of <c>Consumer/Portable.cs</c>, and what it must print on every platform.</summary>
internal static class PortableProgram
{
    public static void Create(UserMachine user)
    {
        user.Run("dotnet", "new", "console", "--output", "app", "--no-restore", "--no-update-check");
        user.Run("dotnet", "add", "app", "package", "NativeNlep", "--version", UserMachine.Version);
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Consumer/Portable.cs"), user.In("app/Program.cs"), overwrite: true);
    }

    /// <summary>Checks the answers, and returns the values of all lines by their names.</summary>
    public static ILookup<string, string> ExpectAnswers(string output)
    {
        ILookup<string, string> lines = output.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ', 2))
            .ToLookup(words => words[0], words => words[1]);
        IEnumerable<double> Numbers(string name, int column) =>
            lines[name].Select(line => double.Parse(line.Split(' ')[column], CultureInfo.InvariantCulture));

        Assert.That(Numbers("ellipse", 0), Is.EqualTo(Known.Omegas).Within(1e-9));
        Assert.That(Numbers("sylvester", 0), Is.EqualTo(Enumerable.Range(0, 400)).Within(1e-10));
        foreach (string name in (string[])["dense", "symmetric", "unsymmetric", "contour"])
        {
            Assert.That(Numbers(name, 0), Is.EqualTo(name == "dense" ? [0.5, 1, 1.5] : Known.Roots).Within(1e-10), name);
            Assert.That(Numbers(name, 1), Has.All.EqualTo(0).Within(1e-10), name);
        }
        return lines;
    }
}
