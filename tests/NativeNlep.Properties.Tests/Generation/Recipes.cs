using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.TwoParameter;

namespace NativeNlep.Properties;

/// <summary>Draws recipes. The same seed gives the same sequence.</summary>
internal static class Recipes
{
    // The orders up to which a random draw takes full matrices or QZ, and any other named method.
    private const int LargestFull = 48, LargestNamed = 250;

    // An approximant makes the pencil for QZ some twenty times as large.
    private const int LargestApproximated = 14;

    // Of 1,000 problems, how many have an order in each range. Large ones are rare because they are slow.
    private static readonly (int Share, int From, int To)[] Orders =
        [(600, 2, 12), (290, 13, 48), (85, 49, 140), (19, 141, 400), (4, 401, 2500), (2, 2501, 20_000)];

    public static IEnumerable<Recipe> Sequence(int seed)
    {
        var random = new Random(seed);
        while (true)
            yield return Draw(random);
    }

    public static string[] Methods(Form form) => form switch
    {
        Form.Pencil => Enum.GetNames<KrylovMethod>(),
        Form.TwoParameter => Enum.GetNames<TwoParameterMethod>(),
        _ => Enum.GetNames<NonlinearMethod>(),
    };

    private static Recipe Draw(Random random)
    {
        Form form = random.OneIn(6) ? Form.TwoParameter : random.Pick(Enum.GetValues<Form>());
        string method = random.OneIn(2) ? Methods(form)[0] : random.Pick(Methods(form));
        Family family = random.Pick(Enum.GetValues<Family>());
        Field field = random.Pick(Enum.GetValues<Field>());
        if (method is "Safeguarded" or "Lanczos")
            form = Form.Linear;
        if (method == "KrylovSchur" && form is > Form.Rational)
            form = Form.Polynomial;
        if (form == Form.Rational && family >= Family.Grid)
            family = (Family)random.Next((int)Family.Grid);
        if (family >= Family.Grid || method is "Safeguarded" or "Lanczos")
            field = Field.Symmetric;
        else if (family == Family.Jordan && field == Field.Symmetric)
            field = Field.Real;

        int order = Order(random);
        if (method != Methods(form)[0])
            order = Math.Min(order, method is "Dense" or "SuccessiveLinear" ? LargestFull : LargestNamed);
        if (method == "Dense" && form > Form.Rational)
            order = Math.Min(order, LargestApproximated);
        int second = 1;
        if (form == Form.TwoParameter)
        {
            int product = Math.Min(3 * order, 20_000);
            second = Math.Max(2, (int)(Math.Sqrt(product) * random.Between(0.4, 1)));
            order = product / second;
        }
        Pattern pattern = (Pattern)random.Next(order <= LargestFull ? 0 : 1, 3);
        var recipe = new Recipe(form, family, field, pattern, order)
        {
            SecondOrder = second,
            Method = method,
            Seed = random.Next(1_000_000),
            Count = random.Next(1, random.OneIn(4) ? 17 : 7),
        };
        return recipe with { Ask = Request(recipe, random), Twists = SomeTwists(recipe, random) };
    }

    private static int Order(Random random)
    {
        int ticket = random.Next(1000);
        (_, int from, int to) = Array.Find(Orders, range => (ticket -= range.Share) < 0);
        return (int)Math.Round(from * Math.Pow((double)to / from, random.NextDouble()));
    }

    private static Ask Request(Recipe recipe, Random random)
    {
        if (recipe.Method == "Safeguarded")
            return Ask.Interval;
        if (recipe.Form == Form.Pencil || recipe.Family == Family.FarTarget || recipe.Method == "KrylovSchur")
            return Ask.Nearest;
        bool listsAll = recipe.Method is "Auto" or "Dense" && recipe.Form <= Form.Rational
            && recipe.Order * recipe.SecondOrder <= 2 * LargestFull;
        return random.Next(10) switch
        {
            0 when listsAll => Ask.All,
            1 when recipe.IsAuto => Ask.Count,
            > 3 when recipe.Form != Form.TwoParameter => (Ask)random.Next((int)Ask.Disk, (int)Ask.Interval + 1),
            _ => Ask.Nearest,
        };
    }

    /// <summary>Each twist one time in eight. A black box must be analytic everywhere.</summary>
    private static Twists SomeTwists(Recipe recipe, Random random)
    {
        Twists possible = Twists.StoredComplex | Twists.TwoThreads;
        if (recipe.Form == Form.TwoParameter)
            possible |= Twists.Swapped;
        if (!recipe.IsAuto && recipe.Form != Form.Pencil)
            possible |= Twists.Uncounted;
        if (recipe is { Form: Form.Polynomial or Form.Exponential, Order: <= LargestFull }
            && recipe.Method is "Auto" or "Contour" or "JacobiDavidson" or "InverseIteration")
        {
            possible |= Twists.BlackBox;
        }
        return possible & (Twists)(random.Next() & random.Next() & random.Next());
    }
}
