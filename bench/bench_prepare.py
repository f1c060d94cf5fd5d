"""Reading, filtering and averaging a made EDF of 2 GB, or less on a machine with little memory.

MNE-Python filters in memory, and needs a little over four times the file's size.
"""

import os
import tempfile
from pathlib import Path

import mne
import numpy as np
from harness import ROOT, run_peer, run_pial, show

CHANNELS, RATE, ANNOTATION_BYTES = 128, 1024, 64


def header(seconds: int, channels: int, rate: int) -> bytes:
    def fields(width: int, signal: object, annotations: object) -> str:
        return f"{signal:<{width}}" * channels + f"{annotations:<{width}}"

    text = f"{0:<8}{'X X X X':<80}{'Startdate X X X X':<80}01.01.8500.00.00"
    text += f"{256 * (channels + 2):<8}{'EDF+C':<44}{seconds:<8}{1:<8}{channels + 1:<4}"
    text += "".join(f"G{i + 1:<15}" for i in range(channels)) + "EDF Annotations "
    text += fields(80, "", "") + fields(8, "uV", "") + fields(8, -3200, -1) + fields(8, 3200, 1)
    text += fields(8, -32768, -32768) + fields(8, 32767, 32767) + fields(80, "", "")
    return (text + fields(8, rate, ANNOTATION_BYTES // 2) + fields(32, "", "")).encode()


def make_edf(path: Path, seconds: int, channels: int = CHANNELS, rate: int = RATE) -> None:
    """Noise, mains and a response to a tone in every second, so that no sample can be skipped."""
    random = np.random.default_rng(0)
    time = np.arange(rate) / rate
    response = np.outer(random.normal(0, 100, channels), np.exp(-(((time - 0.5) / 0.03) ** 2)))
    signal = (response + 300 * np.sin(2 * np.pi * 50 * time)).astype("<i2")
    noise = random.normal(0, 200, 16 * signal.size).astype("<i2")
    with path.open("wb") as file:
        file.write(header(seconds, channels, rate))
        for second in range(seconds):
            start = random.integers(noise.size - signal.size)
            file.write((signal.ravel() + noise[start : start + signal.size]).tobytes())
            notes = f"+{second}\x14\x14\0+{second + 0.375}\x14tone\x14\0"
            file.write(notes.encode().ljust(ANNOTATION_BYTES, b"\0"))


def main(_: Path) -> None:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    size = min(2, round(memory / 6, 1))
    # /tmp may be held in memory.
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        raw, ours, theirs = (Path(folder, name) for name in ("raw.edf", "a-ave.fif", "b-ave.fif"))
        make_edf(raw, round(size * 1e9 / (2 * CHANNELS * RATE)))
        steps = "--notch 50 --band 1,40 --event tone --window -250,500 --baseline -250,0"
        cost = run_pial("prepare", raw, *steps.split(), "--reject", 300, "-o", ours, repeats=1)
        peer = run_peer("prepare", raw, theirs)
        a, b = (mne.read_evokeds(path, verbose="ERROR")[0] for path in (ours, theirs))
        difference = np.abs(a.data - b.data).max() / np.abs(b.data).max()
        remark = f"trials {a.nave} and {b.nave}, difference {difference:.0e}"
        show(f"filter and average a {size:g} GB EDF", cost, "MNE-Python", peer, remark)
