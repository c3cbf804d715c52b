using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

// Building the invariant pair, and reading it.
internal sealed partial class DeflatedFunction
{
    /// <summary>Deflates an eigenvalue, given an eigenvector of this function.</summary>
    public void Add(Complex z, ReadOnlySpan<Complex> vector) => Append(z, vector, default);

    public Complex Value(int index) => deflated[index].Value;

    /// <summary>The eigenpair of T for a column of the pair.</summary>
    public Eigenpair Eigenpair(int index) => OriginalPair(Value(index), [.. basis.View.Column(index), .. coupling.View.Column(index)]);

    public void WritePair(MatrixSpan<Complex> x, MatrixSpan<Complex> s)
    {
        if (Count == 0)
            return;
        basis.View.CopyTo(x);
        coupling.View.CopyTo(s);
        Dense.Scale<Complex>(length, s);
        for (int j = 0; j < Count; j++)
            s[j, j] = Value(j);
    }

    /// <summary>Replaces the pair with any minimal one whose S is upper triangular.</summary>
    public void Assign(ReadOnlyMatrixSpan<Complex> x, ReadOnlyMatrixSpan<Complex> s)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> t = scratch.Copy(s);
        Span<Complex> column = scratch.Vector<Complex>(n + t.Rows), w = scratch.Vector<Complex>(t.Rows);
        deflated.Clear();
        coupling.Reshape(0, 0);
        Order = n;
        for (int j = 0; j < t.Rows; j++)
        {
            x.Column(j).CopyTo(column);
            t.Column(j)[..j].CopyTo(column[n..]);
            Vectors.Scale<Complex>(1 / length, column[n..(n + j)]);
            w.Clear();
            double norm = Append(t[j, j], column[..(n + j)], w[..j]);
            for (int later = j + 1; later < t.Rows; later++)
            {
                Vectors.Add<Complex>(t[j, later], w[..j], t.Column(later)[..j]);
                t[j, later] *= norm;
            }
        }
    }

    /// <summary>
    /// Changes the spacing and ρ, which should just cover the deflated values: a smaller one couples eigenvectors that are independent,
    /// and a larger one lets the border grow as a power of it where they are not.
    /// Earlier vectors of this function lose their meaning.
    /// </summary>
    public void Rescale(double newSpacing, double spread)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(n, Count), s = scratch.Matrix<Complex>(Count, Count);
        WritePair(x, s);
        (spacing, length) = (newSpacing, spread);
        Assign(x, s);
    }

    /// <summary>Adds a column, and returns the α and the w with which its vector was α x + X w for the new column x.</summary>
    private double Append(Complex z, ReadOnlySpan<Complex> vector, Span<Complex> w)
    {
        using var scratch = Scratch.Open();
        int k = Count;
        Span<Complex> column = scratch.Copy<Complex>(vector).Column(0);
        Constrain(z, column, default, w);
        Constrain(z, column, default, w);
        double norm = Vectors.Normalize(column);
        column[..n].CopyTo(basis.Reshape(n, k + 1, keep: true).Column(k));
        MatrixSpan<Complex> before = scratch.Copy<Complex>(coupling.View), after = coupling.Reshape(k + 1, k + 1);
        after.Clear();
        before.CopyTo(after[..k, ..k]);
        column[n..].CopyTo(after.Column(k));
        if (k == 0)
        {
            Span<Complex> slope = scratch.Vector<Complex>(n);
            function.Apply<Complex>(z, 1, column, slope);
            double size = length * Vectors.Norm<Complex>(slope);
            weight = size is > 0 and < double.MaxValue ? size : function.Norm(z + Shares.Rough * length);
        }
        deflated.Add((z, SmoothRadius(z)));
        Order++;
        return norm;
    }

    /// <summary>The radius of a circle over which the mean of T is T(z).</summary>
    private double SmoothRadius(Complex z)
    {
        double radius = Shares.Aside * Math.Min(Length, function.FocusLength ?? Length);
        foreach (Approximation.ScalarFunction f in function.Split?.Functions ?? [])
        {
            for (int tries = 0; tries < MostQuarterings; tries++, radius /= 4)
            {
                Complex mean = 0;
                for (int j = 0; j < Nodes; j++)
                    mean += f.Evaluate(z + Node(2 * radius, j)) / Nodes;
                if ((mean - f.Evaluate(z)).Magnitude <= Shares.RoundOff * Math.Max(f.Size(z), f.Size(z + radius)))
                    break;
            }
        }
        return Math.Max(radius, Shares.RoundOff * z.Magnitude);
    }
}
