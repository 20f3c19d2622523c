from collections.abc import Sequence
from os import PathLike
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

__version__: str

# A name, a NumPy type, and the bytes of its values.
_Attribute: TypeAlias = tuple[str, str, bytes]
# A name, dimensions, a NumPy type, attributes and values.
_Array: TypeAlias = tuple[str, list[tuple[str, int]], str, list[_Attribute], NDArray[np.uint8]]
# Attributes, arrays and warnings.
_Parts: TypeAlias = tuple[list[_Attribute], list[_Array], list[str]]

def samples(files: Sequence[str | PathLike[str]], flags: Sequence[str]) -> _Parts: ...
def figures(files: Sequence[str | PathLike[str]], flags: Sequence[str]) -> _Parts: ...
