"""`map` against the three-shell series and the forward model."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from made_subject import ball, spiral
from shells import SERIES, difference, top_grid, write_head, write_points

RADIAL = [word for z in (0, 20, 40, 60) for word in ("--source", f"0,0,{z},0,0,1")]


def radial_dipoles(pial, sensors, kind, model=SERIES):
    """A recording with one sample for each of the paper's four dipoles."""
    courses, out = sensors.with_name("each.npy"), sensors.with_suffix(".npy")
    np.save(courses, np.eye(4))
    call = ["--sensors", sensors, "--kind", kind, *RADIAL, "--waveform", courses]
    pial("simulate", *model, *call, "-o", out)
    return out


def make_spheres(pial, folder, level):
    vertices, _ = ball(level)
    brain = write_points(folder / "brain.tsv", 75 * vertices)
    scalp = write_points(folder / "scalp.tsv", 85 * vertices)
    head = write_head(folder, level)
    pial("map", *head, "-o", folder / "transfer.h5")
    return SimpleNamespace(
        head=head,
        stored=("--transfer", folder / "transfer.h5"),
        brain=brain,
        scalp=scalp,
        ecog=radial_dipoles(pial, brain, "ecog"),
        eeg=radial_dipoles(pial, scalp, "eeg"),
        bottom=vertices[:, 2].argmin(),
    )


@pytest.fixture(scope="module")
def spheres(pial, tmp_path_factory):
    return make_spheres(pial, tmp_path_factory.mktemp("spheres"), 3)


@pytest.fixture(scope="module")
def coarse(pial, tmp_path_factory):
    return make_spheres(pial, tmp_path_factory.mktemp("coarse"), 2)


@pytest.fixture(scope="module")
def implant(pial, coarse, tmp_path_factory):
    """Two sources under a grid, on the grid and on a cap."""
    folder = tmp_path_factory.mktemp("implant")
    grid = write_points(folder / "grid.tsv", top_grid(73), "G")
    cap = write_points(folder / "cap.tsv", 85 * spiral(64)[0][:40])
    activity = ["--source", "7,-4,60,1,0,1", "--source", "-16,12,57,0,1,0", "--duration", 200]
    activity += ["--waveform", "sine:10", "--waveform", "gaussian"]
    for sensors, kind in (grid, "ecog"), (cap, "eeg"):
        outputs = ["-o", folder / f"{kind}.h5", "-o", folder / f"{kind}.npy"]
        pial("simulate", *SERIES, *activity, "--sensors", sensors, "--kind", kind, *outputs)
    return SimpleNamespace(
        grid=grid,
        cap=cap,
        files=folder,
        ecog=np.load(folder / "ecog.npy"),
        eeg=np.load(folder / "eeg.npy"),
        outward=(*coarse.stored, "--sensors", grid, "--kind", "ecog", "--to", cap),
        inward=(*coarse.stored, "--sensors", cap, "--kind", "eeg", "--to", grid),
    )


@pytest.fixture
def mapped(pial, tmp_path):
    def run(signals, *words):
        if isinstance(signals, np.ndarray):
            np.save(tmp_path / "in.npy", signals)
            signals = tmp_path / "in.npy"
        summary = pial("map", signals, *words, "-o", tmp_path / "out.npy")
        return np.load(tmp_path / "out.npy"), summary

    return run


def test_outward_on_spheres(mapped, spheres):
    out, summary = mapped(spheres.ecog, *spheres.head, "--sensors", spheres.brain, "--kind", "ecog")
    errors = difference(out, np.load(spheres.eeg), spheres.bottom)
    assert np.all(errors < [0.005, 0.005, 0.005, 0.015])
    assert min(row["measured_percent"] for row in summary["predicted"]) == 100


def test_outward_between_the_vertices(pial, mapped, spheres, tmp_path):
    cap = write_points(tmp_path / "cap.tsv", 85 * spiral(128)[0])
    out, _ = mapped(spheres.ecog, *spheres.stored, "--sensors", spheres.brain, "--to", cap)
    errors = difference(out, np.load(radial_dipoles(pial, cap, "eeg")))
    assert np.all(errors < [0.002, 0.002, 0.005, 0.015])


@pytest.mark.parametrize("dipole, limit", [(0, 0.015), (1, 0.02), (2, 0.03), (3, 0.077)])
def test_inward_on_spheres(mapped, spheres, dipole, limit):
    eeg = np.load(spheres.eeg)[:, [dipole]]
    out, summary = mapped(eeg, *spheres.stored, "--sensors", spheres.scalp, "--kind", "eeg")
    assert difference(out, np.load(spheres.ecog)[:, [dipole]], spheres.bottom) < limit
    assert summary["lambda"] > 0


def test_a_brain_in_air_gives_the_papers_errors(pial, mapped, spheres, tmp_path):
    brain = write_points(tmp_path / "air.tsv", 75 * ball(3)[0])
    in_air = ("--origin", "0,0,0", "--radii", 75, "--conductivity", 0.33)
    ecog = radial_dipoles(pial, brain, "ecog", in_air)
    out, _ = mapped(ecog, *spheres.stored, "--sensors", brain, "--kind", "ecog")
    errors = difference(out, np.load(spheres.eeg), spheres.bottom)
    assert np.all((errors > 0.05) & (errors < 0.15))


def test_rows_sum_to_one_and_finer_meshes_err_less(spheres, coarse):
    errors = []
    for made in coarse, spheres:
        with h5py.File(made.stored[1]) as file:
            matrix = file["matrix"][:]
        assert matrix.sum(1) == pytest.approx(1, abs=1e-9)
        errors.append(difference(matrix @ np.load(made.ecog), np.load(made.eeg)))
    assert np.all(errors[1] < errors[0] / 2)


@pytest.mark.parametrize("rule", ["cross-validation", "l-curve"])
def test_lambda_follows_the_noise(mapped, spheres, rule):
    eeg = np.tile(np.load(spheres.eeg)[::4, [2]], 20)
    cap = write_points(spheres.scalp.with_name("quarter.tsv"), 85 * ball(3)[0][::4])
    call = [*spheres.stored, "--sensors", cap, "--lambda"]
    noise = np.random.default_rng(0).normal(size=eeg.shape) * eeg.std()
    _, quiet = mapped(eeg + noise / 100, *call, rule)
    out, loud = mapped(eeg + noise / 10, *call, rule)
    assert loud["lambda"] > 2 * quiet["lambda"]
    assert np.median(difference(out, np.load(spheres.ecog)[:, [2]])) < 0.2
    assert mapped(eeg + noise / 10, *call, loud["lambda"])[0] == pytest.approx(out, abs=1e-12)


@pytest.mark.parametrize("way", ["sources", "dipole", "smooth", "laplacian", "inward"])
def test_the_reference_passes_through(mapped, implant, way):
    call = implant.inward if way == "inward" else (*implant.outward, "--fill", way)
    signals = implant.eeg if way == "inward" else implant.ecog
    plain, _ = mapped(signals, *call)
    common = 3 * signals.std() * np.cos(np.arange(200))
    shifted, _ = mapped(signals + common, *call)
    assert np.abs(shifted - common - plain).max() < 1e-5 * np.abs(plain).max()


@pytest.mark.parametrize("fill", ["dipole", "smooth"])
def test_a_new_reference(mapped, implant, fill):
    call = [implant.ecog, *implant.outward, "--fill", fill]
    plain, _ = mapped(*call)
    assert mapped(*call, "--reference", "E7")[0] == pytest.approx(plain - plain[7], abs=1e-15)
    average = plain - plain.mean(0)
    assert mapped(*call, "--reference", "average")[0] == pytest.approx(average, abs=1e-15)


def test_comparison_and_shares(mapped, coarse, implant):
    files = implant.files
    out, summary = mapped(files / "ecog.h5", *coarse.stored, "--compare", files / "eeg.h5")
    out, truth = out - out.mean(0), implant.eeg - implant.eeg.mean(0)
    overall = np.linalg.norm(out - truth) / np.linalg.norm(truth)
    assert summary["fill"] == "sources" and overall < 0.2
    assert summary["relative_difference"] == pytest.approx(overall)
    assert summary["correlation"] == pytest.approx(np.corrcoef(out.ravel(), truth.ravel())[0, 1])
    rows = summary["predicted"]
    each = np.linalg.norm(out - truth, axis=1) / np.linalg.norm(truth, axis=1)
    assert [row["relative_difference"] for row in rows] == pytest.approx(each)
    assert rows[5]["correlation"] == pytest.approx(np.corrcoef(out[5], truth[5])[0, 1])
    assert rows[0]["measured_percent"] > 60 and rows[-1]["measured_percent"] < 5
    assert any("less than 5 %" in warning for warning in summary["warnings"])


def test_a_moving_source_is_followed(pial, mapped, implant, tmp_path):
    path = ["--path", "-22,-20,56,1,0,1:20,-12,60,0,1,0:0,22,60,0,0,1", "--duration", 100]
    for sensors, kind in (implant.grid, "ecog"), (implant.cap, "eeg"):
        out = tmp_path / f"{kind}.npy"
        pial("simulate", *SERIES, *path, "--sensors", sensors, "--kind", kind, "-o", out)
    _, summary = mapped(tmp_path / "ecog.npy", *implant.outward, "--compare", tmp_path / "eeg.npy")
    assert summary["fill"] == "dipole" and summary["relative_difference"] < 0.2


def test_a_long_recording_with_dead_channels(mapped, implant):
    call = [*implant.outward, "--fill", "smooth"]
    short, _ = mapped(implant.ecog, *call, "--bad", "3,8")
    long = np.tile(implant.ecog, 400) + np.arange(49)[:, None] * 1e-3
    long[3, 70_000], long[8] = np.nan, 0
    out, summary = mapped(long, *call, "--baseline", "0,199", "--window", "200,79999")
    assert summary["channels"] == 47
    assert np.abs(out - np.tile(short - short.mean(1, keepdims=True), 399)).max() < 1e-13


def test_epochs_of_both_sides_in_one_file(pial, mapped, coarse, implant, tmp_path):
    lines = [
        f"{line}\t{kind}\n"
        for path, kind in ((implant.grid, "ecog"), (implant.cap, "eeg"))
        for line in path.read_text().splitlines()[1:]
    ]
    (tmp_path / "both.tsv").write_text("name\tx\ty\tz\ttype\n" + "".join(lines))
    both, activity = tmp_path / "both.h5", ["--source", "0,0,45", "--snr", 50, "--trials", 3]
    pial("simulate", *SERIES, "--sensors", tmp_path / "both.tsv", *activity, "-o", both)
    assert "--kind" in pial.refuses("map", both, *coarse.stored, status=2)
    call = [both, *coarse.stored, "--kind", "eeg", "--compare", both, "--lambda", 2e-5]
    every, summary = mapped(*call)
    assert every.shape == (3, 49, 500) and summary["correlation"] > 0.95
    assert mapped(*call, "--condition", 2)[0].squeeze() == pytest.approx(every[2], abs=1e-15)
    _, against_one = mapped(*call, "--reference", "G0")
    assert against_one["predicted"][0]["relative_difference"] is None
    assert against_one["relative_difference"] != summary["relative_difference"]


def test_bad_input(pial, coarse, implant, tmp_path):
    ecog, eeg = implant.files / "ecog.npy", implant.files / "eeg.npy"
    grid = ("--sensors", implant.grid, "--kind", "ecog")
    one_layer = coarse.head[1].split(",")[0]
    assert "no layer" in pial.refuses("map", ecog, "--head", one_layer, *grid)
    for radius, words in (45, "not on the brain surface"), (120, "from the brain surface"):
        off = write_points(tmp_path / "off.tsv", top_grid(radius))
        assert words in pial.refuses(
            "map", ecog, *coarse.stored, "--sensors", off, "--kind", "ecog"
        )
    as_ecog = ("--sensors", implant.cap, "--kind", "ecog")
    assert "--kind eeg" in pial.refuses("map", eeg, *coarse.stored, *as_ecog)
    assert "at least three" in pial.refuses("map", ecog, *implant.outward, "--pick", "G1,G2")
    assert "--to takes" in pial.refuses("map", eeg, *implant.inward, "--to", implant.cap)
    assert "--reference" in pial.refuses("map", ecog, *implant.outward, "--reference", "Cz")
    np.save(tmp_path / "short.npy", implant.eeg[:, :99])
    assert "99" in pial.refuses("map", ecog, *implant.outward, "--compare", tmp_path / "short.npy")
    assert "--head" in pial.refuses("map", ecog, *grid, status=2)
    assert "RECORDING" in pial.refuses("map", *coarse.head, status=2)


def test_a_grid_on_a_real_head(pial, mapped, data, tmp_path):
    folder, random = data / "openmeeg-head", np.random.default_rng(1)
    grid, cap = folder / "grid_frontoparietal.txt", folder / "eeg_channels_locations.txt"
    contacts, dipoles = np.loadtxt(grid), np.loadtxt(folder / "cortex_dipoles.txt")
    gaps = np.linalg.norm(dipoles[:, None, :3] - contacts, axis=2).min(1)
    np.savetxt(tmp_path / "under.txt", random.choice(dipoles[gaps < 20], 60, replace=False))
    with (tmp_path / "both.tsv").open("w") as file:
        file.write("name\tx\ty\tz\ttype\n")
        for i, (x, y, z) in enumerate(np.r_[contacts, np.loadtxt(cap)]):
            file.write(f"C{i}\t{x}\t{y}\t{z}\t{'ecog' if i < 56 else 'eeg'}\n")
    head = ("--head", folder / "head_model.geom")
    both = ["--sensors", tmp_path / "both.tsv", "--sources", tmp_path / "under.txt"]
    pial("forward", *head, *both, "-o", tmp_path / "gain.npy")
    pial("map", *head, "-o", tmp_path / "transfer.h5")
    ecog, eeg = np.split(1e-7 * np.load(tmp_path / "gain.npy"), [56])
    noisy = ecog + random.normal(size=ecog.shape) * np.sqrt((ecog**2).mean(0)) / 10
    call = [
        "--transfer",
        tmp_path / "transfer.h5",
        "--sensors",
        grid,
        "--kind",
        "ecog",
        "--to",
        cap,
    ]
    ours, papers = (
        np.median(
            difference(mapped(np.c_[ecog, noisy], *call, *fill)[0], np.c_[eeg, eeg]).reshape(2, -1),
            1,
        )
        for fill in ([], ["--fill", "laplacian"])
    )
    # The paper's way does well under this grid: with noise the factor is just under 3.
    assert np.all(ours < 0.2) and np.all(papers / ours > [3, 2.5])
    alone = difference(mapped(ecog[:, :1], *call)[0], eeg[:, :1])
    assert 3 * alone < papers[0]


def test_the_moving_dipole_example(pial):
    script = Path(__file__).parents[2] / "examples" / "moving_dipole.py"
    env = {**os.environ, "PIAL": str(pial.path)}
    lines = subprocess.check_output([sys.executable, script], text=True, env=env).splitlines()
    cortex, scalp = (np.array(line.split()[1:], float) for line in lines[1:])
    peak, width, bandwidth = scalp / cortex
    assert peak < 1 / 30 and width > 4 and bandwidth < 1 / 3
