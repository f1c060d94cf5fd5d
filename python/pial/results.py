"""What the commands give. Arrays are in SI units and read-only, and keep their memory alive."""

import ctypes
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _mne
from ._arrays import Array
from ._calls import Outcome, new_options, run
from ._library import Handle, encode, library
from ._listener import listen
from .errors import Error, InputError

__all__ = ["Estimate", "Leadfield", "Peak", "Recording", "Result", "Sensors", "Sources", "Table"]


_R = TypeVar("_R", bound="Result")


class Result(Outcome):
    """The outcome of a command. Give it to another command in place of a file."""

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What --json prints, with its `notes` and `warnings`."""
        return dict(json.loads(library.pial_result_json(self._handle)))

    @cached_property
    def values(self) -> Array:
        """Its numbers, as a .npy file would hold them."""
        return self._array(None)

    def save(self, path: str | PathLike[str], **keywords: object) -> None:
        """Writes what `output=` would. A .png, .svg or .pdf takes the keywords of figures."""
        run("write", {**keywords, "result": self._handle, "output": path})

    def _array(self, part: bytes | None) -> Array:
        options = new_options()

        def call() -> Handle:
            return Handle(library.pial_array_of, library.pial_array_free, self._item, part, options)

        return _arrays.view_of(listen(call, options, quiet=False, progress=None))

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return _read(self, None, Result).summary

    @contextmanager
    def _saved(self, name: str, quiet: bool = True) -> Iterator[Path]:
        with TemporaryDirectory(prefix="pial-") as folder:
            self.save(Path(folder, name), quiet=quiet)
            yield Path(folder, name)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __repr__(self) -> str:
        plain = [
            f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={value!r}"
            for key, value in self.summary.items()
            if isinstance(value, str | int | float) and len(str(value)) < 40
        ]
        return f"<pial.{type(self).__name__} {', '.join(plain)}>"

    def _repr_png_(self) -> bytes | None:
        """For notebooks: the usual figure, where there is one."""
        try:
            with self._saved("figure.png") as path:
                return path.read_bytes()
        except Error:
            return None


class Sensors(Result):
    """Named channels, and where they are."""

    @staticmethod
    def from_array(
        positions: ArrayLike, names: Sequence[str], kind: str | None = None
    ) -> "Sensors":
        """Electrodes at `positions`, channels × 3 in metres, of the kind eeg, ecog or seeg."""
        places = _arrays.as_doubles(positions, "positions")
        if places.shape != (len(names), 3):
            raise InputError(f"the positions are {places.shape}, and must be ({len(names)}, 3).")
        return _read(_new_sensors(names, places.ctypes.data, kind), None, Sensors)

    @property
    def names(self) -> list[str]:
        return list(self._facts.get("channel_names", []))

    @property
    def positions(self) -> Array:
        """Channels × 3; NaN where a channel has none."""
        return self.values


class Sources(Result):
    """The places where current may flow."""

    @property
    def positions(self) -> Array:
        return self.values[:, :3]

    @property
    def directions(self) -> Array | None:
        return self.values[:, 3:] if self.values.shape[1] > 3 else None


class _OfSensors(Result):
    @cached_property
    def sensors(self) -> Sensors:
        return _read(self, "sensors", Sensors)


class _OfSources(_OfSensors):
    @cached_property
    def sources(self) -> Sources:
        return _read(self, "sources", Sources)


class _OverTime(_OfSensors):
    @property
    def times(self) -> Array:
        """Of each sample, in seconds."""
        facts = self._facts
        steps = np.arange(facts["samples"], dtype=np.float64)
        return np.asarray(facts["start_ms"] / 1e3 + steps / facts.get("rate_hz", 1))


class Recording(_OverTime):
    """Signals: `values` is channels × samples, after epochs or conditions if there are several."""

    @staticmethod
    def from_array(
        values: ArrayLike,
        names: Sequence[str],
        rate: float,
        start: float = 0,
        kind: str | None = None,
    ) -> "Recording":
        """Potentials, channels × samples in volts, at `rate` in Hz from `start` in ms."""
        signals = _arrays.as_doubles(values, "values")
        if signals.ndim != 2 or len(signals) != len(names):
            raise InputError(
                f"the values are {signals.shape}, and must be ({len(names)}, samples)."
            )
        inputs = _new_sensors(names, None, kind), signals.ctypes.data, signals.shape[1]
        made = Handle(
            library.pial_recording_new, library.pial_recording_free, *inputs, rate, start / 1e3
        )
        return _read(made, None, Recording)


class Leadfield(_OfSources):
    """What each sensor measures of a unit current dipole at each source."""

    @property
    def matrix(self) -> Array:
        """Channels × sources, or × 3·sources unless the orientation is fixed."""
        return self.values

    def to_mne(self) -> Any:  # noqa: ANN401
        """An `mne.Forward`, without the unused sources."""
        with self._saved("pial-fwd.fif", quiet=False) as path:
            return _mne.module().read_forward_solution(path, verbose="error")


@dataclass(frozen=True, eq=False)
class Peak:
    """A source that a method found. What does not apply is None."""

    source: int | None
    position_mm: tuple[float, float, float] | None
    mni_mm: tuple[float, float, float] | None = field(repr=False)
    talairach_mm: tuple[float, float, float] | None = field(repr=False)
    spread_mm: float | None
    time_ms: float | None
    moment_nAm: float | None
    value: float | None
    goodness_of_fit: float | None
    nearest_channel: str | None
    region: str | None
    orientation: tuple[float, float, float] | None = field(repr=False)
    waveform: Array | None = field(repr=False)  # the moment at each sample, in A m
    summary: dict[str, Any] = field(repr=False)  # all that --json says of it


class Estimate(_OfSources, _OverTime):
    """Where a method puts the activity. `values`, sources × samples, is computed on first use."""

    @cached_property
    def peaks(self) -> list[Peak]:
        """The strongest first."""
        rows = self.summary["peaks"] if "peaks" in self.summary else self._facts.get("peaks", [])
        return [self._peak(index, row) for index, row in enumerate(rows)]

    def _peak(self, index: int, row: dict[str, Any]) -> Peak:
        address = library.pial_estimate_peak_waveform(self._item, index)
        shape = (library.pial_estimate_sample_count(self._item),)
        known: dict[str, Any] = {key: row.get(key) for key in Peak.__annotations__}
        known = {key: tuple(one) if isinstance(one, list) else one for key, one in known.items()}
        known["waveform"] = _arrays.view(address, shape, self._handle) if address else None
        known["summary"] = row
        return Peak(**known)

    def part(self, name: str) -> Array:
        """The "map" whose maxima are the peaks, or an array that the method adds."""
        return self._array(encode(name))

    def to_mne(self, subject: str | None = None) -> Any:  # noqa: ANN401
        """An `mne.SourceEstimate` or, for sources off the cortex, a volume or mixed one."""
        with self._saved("pial.stc") as path:
            samples = library.pial_estimate_sample_count(self._item)
            return _mne.read_estimate(path.parent, samples, subject)

    def to_mne_dipole(self) -> Any:  # noqa: ANN401
        """An `mne.Dipole`: the dipoles sample by sample, or else the peaks."""
        with self._saved("pial.dip", quiet=False) as path:
            return _mne.module().read_dipole(path, verbose="error")


class Table(Result):
    """Named columns, each of which ends in its unit."""

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """As `pandas.DataFrame` takes them."""
        with self._saved("table.json") as path:
            return list(json.loads(path.read_bytes()))


CLASSES: dict[str | None, type[Result]] = {
    one.__name__.lower(): one for one in (Estimate, Leadfield, Recording, Sensors, Sources, Table)
}


def _new_sensors(names: Sequence[str], positions: int | None, kind: str | None) -> Handle:
    if isinstance(names, str):
        raise TypeError("the names must be a list, with one for each channel.")
    words = (ctypes.c_char_p * len(names))(*map(encode, names))
    inputs = len(names), words, positions, encode(kind) if kind else None
    return Handle(library.pial_sensors_new, library.pial_sensors_free, *inputs)


def _read(item: Result | Handle, kind: str | None, into: type[_R]) -> _R:
    outcome = run("read", {"file": item, "as_": kind, "quiet": True})
    return into(outcome._handle, outcome._folders)
