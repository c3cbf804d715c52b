namespace NativeNlep.TwoParameter;

/// <summary>A method that can be run at any shift, and that gives up one which is far from the spectrum.</summary>
internal interface IShiftedSearch
{
    /// <summary>Set if the last run gave up because its values were all about equally far.</summary>
    Shore? Shore { get; }

    /// <summary>Puts the candidates nearest a shift in the place of the last ones.</summary>
    StopReason FindAt(Complex centre, int count);
}
