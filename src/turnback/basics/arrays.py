"""Names for the array types."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Singles = NDArray[np.float32]

# These say how many axes an array has, so that a function can be compiled before there are values to give it.
FloatTable = Annotated[Floats, 2]
IntTable = Annotated[Ints, 2]
FloatCube = Annotated[Floats, 3]
