namespace NativeNlep.Properties;

internal static class Draws
{
    public static double Between(this Random random, double low, double high) =>
        low + (high - low) * random.NextDouble();

    public static double Decades(this Random random, double low, double high) =>
        Math.Pow(10, random.Between(low, high));

    public static bool OneIn(this Random random, int chances) => random.Next(chances) == 0;

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static double PowerOfTwo(this Random random, int low, int high) =>
        Math.ScaleB(1, random.Next(low, high + 1));

    public static Complex Point(this Random random, double size, bool real) =>
        new(random.Between(-size, size), random.Between(-size, size) * (real ? 0 : 1));
}
