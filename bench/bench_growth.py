"""Time and memory against sources, channels, samples and the head's unknowns."""

import tempfile
from pathlib import Path

import numpy as np
from bench_prepare import make_edf
from harness import DATA, PIAL, ROOT, measure, run_pial, show

HEAD, PATIENT = DATA / "openmeeg-head", DATA / "ecog-patient"
GEOM, CAP = HEAD / "head_model.geom", HEAD / "eeg_channels_locations.txt"
DIPOLES = HEAD / "cortex_dipoles.txt"


def forward_and_localize(size: str, folder: Path, sensors: Path, sources: Path) -> None:
    leadfield, recording = folder / "leadfield.h5", folder / "noise.npy"
    channels = len(np.loadtxt(sensors))
    np.save(recording, 1e-6 * np.random.default_rng(0).standard_normal((channels, 2000)))
    geometry = "--head", GEOM, "--sensors", sensors, "--kind", "eeg", "--sources", sources
    show(f"{size}: forward", run_pial("forward", *geometry, "-o", leadfield, repeats=2))
    for method in "lcmv", "sloreta":
        call = "localize", recording, "--leadfield", leadfield, "--method", method
        show(f"{size}: {method}", run_pial(*call, repeats=1))


def grow_sources(folder: Path) -> None:
    random, cortex, sources = np.random.default_rng(0), np.loadtxt(DIPOLES), folder / "sources.txt"
    for count in 3000, 30_000, 300_000:
        drawn = random.choice(cortex, count)
        drawn[:, :3] += random.normal(0, 0.5, (count, 3))
        np.savetxt(sources, drawn, "%.4f")
        forward_and_localize(f"{count:,} sources", folder, CAP, sources)


def write_cap(path: Path, count: int) -> Path:
    """Electrodes at random on the triangles of the upper half of the scalp."""
    random, rows = np.random.default_rng(0), 870
    vertices = np.loadtxt(HEAD / "head.tri", skiprows=1, max_rows=rows)[:, :3]
    corners = vertices[np.loadtxt(HEAD / "head.tri", int, skiprows=rows + 2)]
    upper = corners[corners[:, 0, 2] > np.median(corners[:, 0, 2])]
    weights = random.dirichlet((2, 2, 2), count)
    np.savetxt(path, np.einsum("ek,ekx->ex", weights, random.choice(upper, count)), "%.3f")
    return path


def grow_channels(folder: Path) -> None:
    for count in 64, 256, 1024:
        cap = write_cap(folder / "cap.txt", count)
        forward_and_localize(f"{count:,} channels", folder, cap, DIPOLES)


def grow_samples(folder: Path) -> None:
    leadfield, raw, cap = folder / "leadfield.h5", folder / "raw.edf", folder / "cap.tsv"
    places = np.loadtxt(write_cap(cap, 64))
    rows = [f"G{i + 1}\t{x}\t{y}\t{z}\n" for i, (x, y, z) in enumerate(places)]
    cap.write_text("name\tx\ty\tz\n" + "".join(rows))
    geometry = "--head", GEOM, "--sensors", cap, "--kind", "eeg", "--sources", DIPOLES
    run_pial("forward", *geometry, "-o", leadfield, repeats=1)
    for minutes in 1, 10, 60:
        make_edf(raw, 60 * minutes, channels=64, rate=2000)
        average = "--band", "1,40", "--event", "tone", "-o", folder / "tone-ave.fif"
        show(f"{minutes} min at 2 kHz: prepare", run_pial("prepare", raw, *average, repeats=1))
        call = "localize", raw, "--leadfield", leadfield
        show(f"{minutes} min at 2 kHz: lcmv", run_pial(*call, repeats=1))


def grow_head(folder: Path) -> None:
    call = ["prlimit", f"--as={12 * 10**9}", PIAL, "forward", "--head", PATIENT / "subject"]
    call += ["--sensors", PATIENT / "electrodes.tsv", "--kind", "ecog", "--sources", "grid:7"]
    call += ["-o", folder / "leadfield.h5", "--quiet"]
    for vertices in 894, 1788, 3573, 7144:
        show(f"{7 * vertices - 8:,} unknowns, in 12 GB", measure(*call, "--vertices", vertices))


def main(_: Path) -> None:
    # /tmp may be held in memory.
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        for grow in grow_sources, grow_channels, grow_samples, grow_head:
            grow(Path(folder))
