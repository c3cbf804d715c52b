// The stack buffers of the hot loops are written before they are read.
[module: System.Runtime.CompilerServices.SkipLocalsInit]
