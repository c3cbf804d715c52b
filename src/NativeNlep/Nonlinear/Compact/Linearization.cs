using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// A pencil A − wB with the eigenvalues of a rational approximant of T, in w = (z − centre) / radius. Its vectors are the blocks of one chain
/// in the whole space, and a short tail for each matrix of low rank. Polynomials and rational functions are in it exactly.
/// </summary>
/// <param name="Function">T.</param>
/// <param name="Centre">The z at which w = 0.</param>
/// <param name="Radius">The unit of w.</param>
/// <param name="Chains">The first is the one in the whole space.</param>
/// <param name="Poles">The poles of the approximant, at which the pencil may have eigenvalues that T has not.</param>
internal sealed record Linearization(SplitFunction Function, Complex Centre, double Radius, Chain[] Chains, Complex[] Poles)
{
    /// <summary>The interpolation nodes, for a method that takes them as its shifts.</summary>
    public Complex[] Nodes { get; init; } = [];

    public int TailLength { get; } = Chains.Skip(1).Sum(chain => chain.Degree * chain.Rows!.Rank);

    public long Order => (long)Function.Order * Chains[0].Blocks + TailLength;

    public Complex Z(Complex w) => Centre + Radius * w;

    public Complex W(Complex z) => (z - Centre) / Radius;

    /// <summary>Writes the pencil in full. The first n entries of an eigenvector are x.</summary>
    public void Assemble(MatrixSpan<Complex> a, MatrixSpan<Complex> b)
    {
        int start = Function.Order;
        a.Clear();
        b.Clear();
        foreach (Chain chain in Chains)
        {
            Assemble(chain, start, chain.A, chain.M, a);
            Assemble(chain, start, chain.B, chain.N, b);
            start += chain.Degree * (chain.Rows?.Rank ?? Function.Order);
        }
    }

    private void Assemble(Chain chain, int start, ReadOnlyMatrixSpan<Complex> terms, ReadOnlyMatrixSpan<Complex> relations, MatrixSpan<Complex> target)
    {
        using var scratch = Scratch.Open();
        int n = Function.Order, rank = chain.Rows?.Rank ?? n;
        MatrixSpan<Complex> identity = scratch.Matrix<Complex>(rank, rank), r = scratch.Matrix<Complex>(n, rank), adjoint = scratch.Matrix<Complex>(rank, n), left = scratch.Matrix<Complex>(n, rank);
        Dense.SetIdentity(identity);
        Dense.SetIdentity(r);
        for (int j = 0; chain.Rows is not null && j < rank; j++)
            chain.Rows.Extend<Complex>(identity.Column(j), r.Column(j));
        Dense.Copy<Complex>(Op.Adjoint, r, adjoint);
        Range Block(int j) => (start + (j - 1) * rank)..(start + j * rank);

        for (int i = 0; i < chain.Terms.Length; i++)
        {
            Matrix matrix = Function.Matrices[chain.Terms[i]];
            matrix.AddTo(terms[0, i], target[..n, ..n]);
            if (chain.Rows is null)
                matrix.CopyTo(left);
            else
                matrix.Multiply<Complex>(r, left);
            for (int j = 1; j < chain.Blocks; j++)
                Dense.Add<Complex>(terms[j, i], left, target[..n, Block(j)]);
        }
        for (int row = 1; row < chain.Blocks; row++)
        {
            Dense.Add<Complex>(relations[row - 1, 0], adjoint, target[Block(row), ..n]);
            for (int j = 1; j < chain.Blocks; j++)
                Dense.Add<Complex>(relations[row - 1, j], identity, target[Block(row), Block(j)]);
        }
    }
}
