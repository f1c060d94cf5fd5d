"""libpial through ctypes, which releases the GIL for each call."""

import ctypes
import os
import weakref
from collections.abc import Callable
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, NoReturn

from . import errors

Callback = ctypes.CFUNCTYPE(c_int, c_int, c_char_p, c_double, c_void_p)

# What each function of include/pial/ returns, and then what it takes.
_PROTOTYPES: dict[str, list[Any]] = {
    "version": [c_char_p],
    "last_error": [c_char_p],
    "choose_blas_kernels": [None],
    "describe_commands": [c_int, c_void_p],
    "options_new": [c_int, c_void_p],
    "options_free": [None, c_void_p],
    "options_set": [c_int, c_void_p, c_char_p, c_char_p],
    "options_set_handle": [c_int, c_void_p, c_char_p, c_void_p],
    "options_set_callback": [None, c_void_p, Callback, c_void_p],
    "run": [c_int, c_void_p, c_char_p, c_void_p],
    "result_json": [c_char_p, c_void_p],
    "result_kind": [c_char_p, c_void_p],
    "result_handle": [c_void_p, c_void_p, c_char_p],
    "result_free": [None, c_void_p],
    "array_new": [c_int, c_void_p, c_size_t, c_void_p, c_void_p],
    "array_of": [c_int, c_void_p, c_void_p, c_char_p, c_void_p],
    "array_dimensions": [c_size_t, c_void_p],
    "array_shape": [ctypes.POINTER(c_size_t), c_void_p],
    "array_values": [c_void_p, c_void_p],
    "array_free": [None, c_void_p],
    "sensors_new": [c_int, c_void_p, c_size_t, c_void_p, c_void_p, c_char_p],
    "sensors_free": [None, c_void_p],
    "recording_new": [c_int, c_void_p, c_void_p, c_void_p, c_size_t, c_double, c_double],
    "recording_free": [None, c_void_p],
    "estimate_sample_count": [c_size_t, c_void_p],
    "estimate_peak_waveform": [c_void_p, c_void_p, c_size_t],
}
_ERRORS: dict[int, type[errors.Error]] = {
    1: errors.InputError,
    2: errors.UsageError,
    3: errors.FileError,
    4: errors.OutOfMemoryError,
    5: errors.NumericalError,
}


def _find() -> str:
    """PIAL_LIBRARY, or else the library of a wheel, of a checkout or of the system."""
    here = Path(__file__).resolve().parent
    places = [here / "libpial.so"]
    if here.parent.name == "python":
        places.append(here.parent.parent / "build" / "libpial.so")
    found = (str(place) for place in places if place.exists())
    return os.environ.get("PIAL_LIBRARY") or next(found, "libpial.so.0")


def _load() -> ctypes.CDLL:
    try:
        loaded = ctypes.CDLL(_find())
        for name, (returns, *takes) in _PROTOTYPES.items():
            function = getattr(loaded, f"pial_{name}")
            function.restype, function.argtypes = returns, takes
    except (OSError, AttributeError) as error:
        raise ImportError(
            f"libpial cannot be loaded: {error}.\nInstall pial again, or run `make` in its "
            "checkout, or set PIAL_LIBRARY to the library's path."
        ) from None
    loaded.pial_choose_blas_kernels()
    if "OPENBLAS_CORETYPE" not in os.environ:
        os.unsetenv("OPENBLAS_CORETYPE")  # SciPy's own OpenBLAS should choose for itself.
    return loaded


library = _load()


def version() -> str:
    return str(library.pial_version().decode())


def check(status: int) -> None:
    if status:
        message = library.pial_last_error().decode(errors="replace")
        raise _ERRORS.get(status, errors.Error)(message)


def encode(text: str) -> bytes:
    if "\0" in text:
        raise errors.UsageError(f"{text!r} holds a NUL character.")
    return os.fsencode(text)


class Handle:
    """An object of the library, freed when nothing refers to it. It cannot be closed earlier."""

    def __init__(
        self, make: Callable[..., int], free: Callable[..., None], *inputs: object
    ) -> None:
        pointer = c_void_p()
        check(make(ctypes.byref(pointer), *inputs))
        self._as_parameter_ = pointer
        weakref.finalize(self, free, pointer).atexit = False

    def __deepcopy__(self, memo: object) -> "Handle":
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("pial's objects cannot be pickled.\nUse .save('name.h5') and pial.read().")
