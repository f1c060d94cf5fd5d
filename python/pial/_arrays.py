"""NumPy's arrays to the library's, and back."""

import ctypes
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._library import Handle, library

Array: TypeAlias = NDArray[np.float64]


class _Memory:
    """The base of an array whose numbers belong to `owner`."""

    def __init__(self, address: int, shape: tuple[int, ...], owner: Handle) -> None:
        self.owner = owner
        self.__array_interface__ = {
            "version": 3,
            "typestr": np.dtype(np.float64).str,
            "shape": shape,
            "data": (address, True),
        }


def view(address: int, shape: tuple[int, ...], owner: Handle) -> Array:
    """A read-only array that keeps its owner alive."""
    return np.asarray(_Memory(address, shape, owner)) if all(shape) else np.empty(shape)


def view_of(array: Handle) -> Array:
    shape = library.pial_array_shape(array)[: library.pial_array_dimensions(array)]
    return view(library.pial_array_values(array), tuple(shape), array)


def as_doubles(value: object, name: str) -> Array:
    """Real numbers of any type and order as contiguous doubles. What is masked becomes NaN."""
    array = np.asanyarray(value)
    if array.dtype.kind not in "biuf":
        found = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{name} cannot be {found}.\nGive a path, or an array of real numbers.")
    if isinstance(array, np.ma.MaskedArray):
        array = np.ma.filled(array.astype(np.float64), np.nan)
    return np.ascontiguousarray(array, dtype=np.float64)


def handle_of(value: object, name: str) -> Handle:
    array = as_doubles(value, name)
    shape = (ctypes.c_size_t * array.ndim)(*array.shape)
    return Handle(
        library.pial_array_new, library.pial_array_free, array.ndim, shape, array.ctypes.data
    )
