using System.Text;
using NativeNlep.Applications;
using NativeNlep.IO;

namespace NativeNlep.Tests.IO;

public class ObjFileTests
{
    private const string Square = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

    private static TriangleMesh Parse(string text) => ObjFile.Parse(Encoding.UTF8.GetBytes(text), "body.obj");

    [Test]
    [SetCulture("de-DE")]
    public void EveryFormOfACornerIsRead()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["a.obj"], "# a comment\r\nmtllib a.mtl\r\no part\r\nv 0 0 0 1\r\nv 1.5 0 0 0.2 0.3 0.4\r\n\r\nv 0 1e0 0 # here\r\nv\t0 0 -.5\r\nvn 0 0 1\r\nvt 0 0\r\n"
            + "s off\r\nf 1/1 2/1 3/1\r\nf 1//1 4//1 2//1 # there\r\nf -4/1/1 -2/1/1 -1/1/1", Encoding.UTF8);
        TriangleMesh mesh = ObjFile.Read(folder["a.obj"]);
        Assert.That(mesh.Vertices, Is.EqualTo(new Point3[] { new(0, 0, 0), new(1.5, 0, 0), new(0, 1, 0), new(0, 0, -0.5) }));
        Assert.That(mesh.Triangles, Is.EqualTo(new[] { (0, 1, 2), (0, 3, 1), (0, 2, 3) }));
    }

    [Test]
    public void APolygonThatIsNotConvexKeepsItsAreaAndSide([Range(0, 6)] int start)
    {
        // An L, with one more corner in the middle of a side.
        TriangleMesh mesh = Parse("v 0 0 0\nv 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nf " + string.Join(' ', Enumerable.Range(start, 7).Select(i => i % 7 + 1)));
        Assert.That(mesh.Elements.Select(triangle => triangle.AreaNormal.Z), Has.Exactly(5).Items.And.All.Positive);
        Assert.That(mesh.Elements.Sum(triangle => triangle.AreaNormal.Z), Is.EqualTo(3));
    }

    [TestCase("", "line 1: the file has no face")]
    [TestCase("v 0 0", "line 1: the z of a vertex is missing")]
    [TestCase("\nv 0 1,5 0", "line 2: the y of a vertex is '1,5', which is not a number")]
    [TestCase("v nan 0 0", "line 1: the x of a vertex is NaN")]
    [TestCase("solid cube", "line 1: 'solid' is not a statement of a polygon mesh")]
    [TestCase(Square + "f 1 2", "line 5: corner 3 of the face is missing")]
    [TestCase(Square + "f 1 2 x", "line 5: corner 3 of the face is 'x', which is not the number of a vertex")]
    [TestCase(Square + "f 0 1 2", "line 5: the face uses vertex 0, but vertices count from 1")]
    [TestCase(Square + "f 1 2 5", "line 5: the face uses vertex 5, but there are 4 so far")]
    [TestCase(Square + "f 1 2 -5", "line 5: the face uses vertex -5, but there are 4 so far")]
    [TestCase(Square + "f 1 2 2", "line 5: the face has no area, or crosses itself")]
    [TestCase(Square + "f 1 3 2 4", "line 5: the face has no area, or crosses itself")]
    [TestCase(Square + "f 1 2 3\nf 1 3 4\nf 3 2 1\n# end", "line 7: the face repeats the one on line 5")]
    public void AnErrorNamesFileLineAndCause(string text, string message) =>
        Assert.That(() => Parse(text), Throws.TypeOf<MatrixFormatException>().With.Message.EqualTo($"body.obj, {message}."));
}
