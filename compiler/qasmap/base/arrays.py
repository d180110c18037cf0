"""The array types that kernels take. `arrays.pxd` gives the compiler the same names.

A kernel is a module that imports `cython`. It also runs uncompiled, and opens with:

    if not cython.compiled:
        from qasmap.base.arrays import Ints
    else:
        from cython.cimports.qasmap.base.arrays import Ints

Every array is C-contiguous and writable. A table has two dimensions.
"""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
IntTable = NDArray[np.int32]
Longs = NDArray[np.int64]
Words = NDArray[np.uint64]
WordTable = NDArray[np.uint64]
Floats = NDArray[np.float64]
FloatTable = NDArray[np.float64]
ComplexTable = NDArray[np.complex128]
