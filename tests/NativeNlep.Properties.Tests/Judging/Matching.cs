namespace NativeNlep.Properties;

internal static class Matching
{
    /// <summary>
    /// Gives each item a partner of its own among its choices, by augmenting paths, and prefers earlier choices.
    /// Returns the partners, with −1 for an item that is left over.
    /// </summary>
    public static int[] Assign(int[][] choices)
    {
        var owners = new Dictionary<int, int>();
        int[] partners = Array.ConvertAll(choices, _ => -1);
        bool Place(int item, HashSet<int> tried)
        {
            foreach (int choice in choices[item].OrderBy(owners.ContainsKey))
            {
                if (tried.Add(choice) && (!owners.TryGetValue(choice, out int rival) || Place(rival, tried)))
                {
                    owners[choice] = item;
                    partners[item] = choice;
                    return true;
                }
            }
            return false;
        }
        for (int item = 0; item < choices.Length; item++)
            Place(item, []);
        return partners;
    }
}
