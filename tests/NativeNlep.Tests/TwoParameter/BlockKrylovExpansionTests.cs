using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class BlockKrylovExpansionTests<T> where T : unmanaged, INumberBase<T>
{
    [TestCase(40, 30, 2, 15)]
    [TestCase(40, 30, 3, 21)]
    [TestCase(40, 11, 3, 11)]
    [TestCase(10, 30, 3, 10)]
    public void AddsTwoVectorsAStepForEachKeptOne(int order, int room, int steps, int expected) =>
        Assert.That(Expand(Problems.Random<T>(order, 2, seed: 1), room, steps), Is.EqualTo(expected));

    [Test]
    public void DropsWhatIsNotNew()
    {
        TwoParameterProblem<T> p = Problems.Random<T>(40, 2, seed: 2);
        Assert.That(Expand(new(p.A1, p.B1, p.B1, p.A2, p.B2, p.C2), room: 30, steps: 2), Is.EqualTo(9));
    }

    /// <summary>Expands three random vectors, and checks that the basis is orthonormal and holds both images of each.</summary>
    private static int Expand(TwoParameterProblem<T> problem, int room, int steps)
    {
        const int Kept = 3;
        using var workspace = new Workspace("test");
        var monitor = new ConvergenceMonitor();
        var shifted = new ShiftedEquations<T>(workspace);
        EquationPair equations = problem.Equations(compact: true);
        Assert.That(shifted.TryFactor(equations, T.One, monitor));
        MatrixSpan<T> basis = workspace.Matrix<T>().Reshape(problem.Order1, room);
        var random = new SeededRandom(1);
        GramSchmidt.Randomize(basis[.., ..Kept], 0, ref random);
        int size = BlockKrylovExpansion.Expand(equations.First, shifted, 0, basis, Kept, steps, 1e-10, monitor);

        MatrixSpan<T> gram = workspace.Matrix<T>().Reshape(size, size), images = workspace.Matrix<T>().Reshape(problem.Order1, 2 * Kept);
        Dense.SetIdentity(gram);
        Dense.Multiply<T>(Op.Adjoint, Op.None, T.One, basis[.., ..size], basis[.., ..size], -T.One, gram);
        Assert.That(Dense.Largest<T>(gram), Is.LessThan(1e-14));

        problem.B1.Multiply<T>(basis[.., ..Kept], images[.., ..Kept]);
        problem.C1.Multiply<T>(basis[.., ..Kept], images[.., Kept..]);
        shifted.Solve(0, images);
        double before = Dense.Largest<T>(images);
        GramSchmidt.Project<T>(basis[.., ..size], images, gram[.., ..(2 * Kept)]);
        Assert.That(Dense.Largest<T>(images), Is.LessThan(1e-13 * before));
        return size;
    }
}
