using System.Text.RegularExpressions;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

[assembly: SkipWithoutBackEnds]

namespace NativeNlep.Testing;

/// <summary>
/// On Windows and macOS the build stages OpenBLAS alone, so a test that fails there for want of ARPACK, MUMPS or SuperLU is skipped.
/// On Linux it stays a failure.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed partial class SkipWithoutBackEndsAttribute : Attribute, ITestAction
{
    public ActionTargets Targets => OperatingSystem.IsLinux() ? ActionTargets.Suite : ActionTargets.Test;

    public void BeforeTest(ITest test) { }

    public void AfterTest(ITest test)
    {
        TestExecutionContext context = TestExecutionContext.CurrentContext;
        if (OperatingSystem.IsLinux() || context.CurrentResult.ResultState.Status != TestStatus.Failed)
            return;
        if (Missing().Match(context.CurrentResult.Message) is not { Success: true } missing)
            return;
        context.CurrentResult = context.CurrentTest.MakeTestResult();
        context.CurrentResult.SetResult(ResultState.Ignored, missing.Value + ".");
    }

    [GeneratedRegex("(ARPACK|MUMPS|SuperLU) could not be loaded")]
    private static partial Regex Missing();
}
