"""Studies and batches through the program, on a made grid and on the public data."""

import json
import os
import shutil
import subprocess
import time

import numpy as np
import pytest

SPHERES = ["--model", "sphere", "--origin", "0,0,0", "--radii", "75,80,85"]


def on_sphere(count, radius, lowest):
    heights = np.linspace(lowest, 0.999, count)
    angles = np.arange(count) * np.pi * (3 - np.sqrt(5))
    rings = np.sqrt(1 - heights**2)
    return radius * np.column_stack([rings * np.cos(angles), rings * np.sin(angles), heights])


@pytest.fixture(scope="module")
def made(pial, tmp_path_factory):
    """Lead fields of 32 electrodes and 400 sources, for two skulls."""
    folder = tmp_path_factory.mktemp("study")
    directions = np.random.default_rng(0).standard_normal((400, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    np.savetxt(folder / "sources.txt", np.hstack([on_sphere(400, 55, 0), directions]))
    np.savetxt(folder / "cap.txt", on_sphere(32, 85, 0))
    for name, skull in [("own", 0.006), ("other", 0.06)]:
        pial(
            *("forward", *SPHERES, "--sources", folder / "sources.txt", "--kind", "eeg"),
            *("--sensors", folder / "cap.txt", "--conductivity", f"0.3,{skull},0.3"),
            *("-o", folder / f"{name}.h5"),
        )
    return folder


@pytest.fixture(scope="module")
def study(pial, made):
    return lambda *words: pial("study", *words, "--leadfield", made / "own.h5")["results"]


@pytest.fixture
def mpirun(pial):
    program = pial.path.with_name("pial-mpi")
    if not program.exists() or not shutil.which("mpirun"):
        pytest.skip("no MPI")
    allowed = ["ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"]
    env = {**os.environ, **{f"OMPI_{name}": "1" for name in allowed}, "OMPI_MCA_btl": "self,vader"}

    def run(*words):
        call = ["mpirun", "-n", "3", program, *map(str, words), "--threads", "1", "--json"]
        return subprocess.run(call, capture_output=True, text=True, env=env, timeout=120)

    return run


def test_the_quick_sweep_agrees_with_the_method_itself(study):
    call = "sweep", "--snr", "6,1,0.5,0.2", "--trials", 150
    for quick, full in zip(study(*call), study(*call, "--eigenspace", "auto"), strict=True):
        for key, value in full.items():
            assert quick[key] == (pytest.approx(value) if isinstance(value, float) else value)


def test_standard_errors_and_bands(study):
    (row,) = study("sweep", "--snr", 0.4)
    share = row["missed_percent"] / 100
    assert row["trials"] == 400 and 0 < share < 1
    assert row["missed_se_percent"] == pytest.approx(100 * np.sqrt(share * (1 - share) / 399))
    bands = study("sweep", "--snr", 0.4, "--bin-width", 5)
    assert len(bands) > 1
    missed = sum(band["trials"] * band["missed_percent"] for band in bands)
    assert missed == pytest.approx(400 * row["missed_percent"])


def test_a_second_lead_field_makes_the_data(pial, made):
    call = "study", "sweep", "--leadfield", made / "own.h5", "--snr", 6
    same, other = pial(*call), pial(*call, "--data-leadfield", made / "other.h5")
    assert same["same_leadfield"] and not other["same_leadfield"]
    assert same["results"][0]["missed_percent"] < other["results"][0]["missed_percent"]


def test_correlation_breaks_the_beamformer_but_not_saffire(study):
    rows = study("pairs", "--method", "lcmv,saffire", "--trials", 20)
    found = {(row["method"], row["delay_ms"]): row["both_found_percent"] for row in rows}
    assert found["lcmv", 150] >= 80 and found["lcmv", 0] <= 10 and found["saffire", 0] >= 80


def test_detection_rises_with_the_snr(study):
    words = "--active", 2, "--apart", 50, "--samples", 5, "--snr-db", "-20,30", "--trials", 10
    low, high = study("detection", *words)
    assert low["detection"] < 0.3 and high["detection"] > 0.9
    assert high["square_error"] < 0.1 < low["square_error"]


def test_calibration_mends_wrong_gains(study):
    none, diagonal, _ = study("mismatch", "--by", 40, "--trials", 2)
    assert none["detection"] < 0.7 and diagonal["detection"] > 0.85


@pytest.mark.parametrize(
    ("what", "by"), [("position", 10), ("conductivity", 900), ("thickness", -80)]
)
def test_a_wrong_head_costs_accuracy(study, what, by):
    rows = study("mismatch", "--vary", what, "--by", f"0,{by}", "--trials", 1, "--snr-db", 50)
    assert rows[3]["square_error"] > 10 * rows[0]["square_error"]


def test_tracking_finds_the_strong_sources(study):
    words = "--particles", 500, "--discrepancy", "auto", "--trials", 2, "--snr", 5
    (row,) = study("tracking", *words)
    assert row["found_percent"] >= 60


def test_grids(pial, data):
    words = (
        "--grid-size",
        "30,60",
        "--contacts-per-side",
        5,
        "--dipole-depth",
        15,
        "--fill",
        "laplacian",
    )
    head = "--head", data / "spheres" / "head.geom", "--model", "sphere"
    small, large = pial("study", "grids", *head, *words)["results"]
    assert large["scalp_error_percent"] < small["scalp_error_percent"]
    assert large["condition_number"] < small["condition_number"]


def test_the_occipital_grid_meets_the_papers_table(pial, data):
    folder = data / "openmeeg-head"
    rows = pial(
        *("study", "sweep", "--head", folder / "head_model.geom", "--trials", 1000),
        *("--sources", folder / "cortex_dipoles.txt", "--kind", "ecog"),
        *("--sensors", folder / "grid_occipital.txt"),
    )["results"]
    for row, missed, correlation in zip(rows, (2, 4, 32), (0.999, 0.998, 0.978), strict=True):
        assert row["missed_percent"] <= missed and row["mean_correlation"] >= correlation


def test_threads_and_ranks_change_no_number(pial, made, mpirun):
    call = "study", "sweep", "--leadfield", made / "own.h5", "--snr", "1,0.5", "--trials", 700, "-o"
    pial(*call, made / "1.npy", "--threads", 1)
    pial(*call, made / "2.npy", "--threads", 2)
    assert len(json.loads(mpirun(*call, made / "3.npy").stdout)["results"]) == 2
    assert len({(made / f"{n}.npy").read_bytes() for n in (1, 2, 3)}) == 1


def kill_midway(pial, journal, *words):
    with subprocess.Popen([pial.path, *map(str, words), "--quiet", "--threads", "1"]) as running:
        while running.poll() is None and not (journal.exists() and journal.stat().st_size > 400):
            time.sleep(0.002)
        running.kill()


def test_a_killed_study_goes_on_unless_its_inputs_change(pial, made, tmp_path):
    leadfield, journal = tmp_path / "gain.h5", tmp_path / "cut.npy.journal"
    shutil.copy(made / "own.h5", leadfield)
    call = "study", "sweep", "--leadfield", leadfield, "--snr", 1, "--trials", 4000, "-o"
    pial(*call, tmp_path / "whole.npy")
    call = *call, tmp_path / "cut.npy"
    kill_midway(pial, journal, *call)
    journal.write_bytes(journal.read_bytes()[:-7])
    assert "have changed" in pial.refuses(*call, "--seed", 1)
    shutil.copy(made / "other.h5", leadfield)
    assert "have changed" in pial.refuses(*call)
    shutil.copy(made / "own.h5", leadfield)
    assert any("earlier run" in note for note in pial(*call)["notes"])
    assert (tmp_path / "cut.npy").read_bytes() == (tmp_path / "whole.npy").read_bytes()
    assert not journal.exists()


def test_wrong_calls_are_refused(pial, made):
    call = "study", "sweep", "--leadfield", made / "own.h5"
    assert "--delay" in pial.refuses(*call, "--delay", 3, status=2)
    assert "--plain" in pial.refuses(*call, "--plain", status=2)
    assert "no journal" in pial.refuses(*call, "--journal", made / "cap.txt")
    assert "500" in pial.refuses("study", "pairs", *call[2:], "--apart", 500)


def test_a_methods_options_reach_it(pial, made, study):
    call = "sweep", "--method", "mne", "--snr", 0.5, "--trials", 30
    assert study(*call, "--assumed-snr", 3) == study(*call) != study(*call, "--assumed-snr", 100)
    call = "study", "sweep", "--leadfield", made / "own.h5"
    assert "--assumed-snr" in pial.refuses(*call, "--assumed-snr", 3, status=2)
    words = "--method", "particles", "--particles", "100,200"
    assert "--particles" in pial.refuses(*call, *words, status=2)


def write_table(path, rows):
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    return path


def test_a_failed_row_stops_no_other_and_text_stays_text(pial, made, tmp_path, mpirun):
    rows = [["id", "command", "file"], ["007", "info", made / "own.h5"]]
    rows += [["=1+1", "info", f"$(touch {tmp_path}/ran)"], ["009", "info", made / "other.h5"]]
    table = write_table(tmp_path / "rows.tsv", rows)
    done = pial.run("batch", table, "--json", "-o", tmp_path / "all.tsv")
    results = json.loads(done.stdout)["results"]
    assert done.returncode == 1 and "line 3 failed" in done.stderr
    assert [row["status"] for row in results] == ["done", "failed", "done"]
    assert results[0]["id"] == "007" and not (tmp_path / "ran").exists()
    assert "\t'=1+1\t" in (tmp_path / "all.tsv").read_text()
    assert json.loads(mpirun("batch", table).stdout)["results"] == results


def test_a_killed_batch_goes_on(pial, made, tmp_path):
    rows = [["sweep", made / "own.h5", 1, 300, seed] for seed in range(8)]
    table = write_table(
        tmp_path / "rows.tsv", [["study", "leadfield", "snr", "trials", "seed"], *rows]
    )
    call = "batch", table, "--command", "study"
    whole = pial(*call)
    kill_midway(pial, tmp_path / "rows.tsv.journal", *call)
    again = pial(*call)
    assert again["results"] == whole["results"] and "earlier run" in again["notes"][0]


def test_the_cohort_with_a_bad_row(pial, data, tmp_path):
    files = sorted((data / "eeg-cohort").glob("*.fif"))
    files.insert(2, data / "README.md")
    rows = [[file, "sphere", "grid:15", "sloreta", "300,500"] for file in files]
    heading = ["recording", "model", "sources", "method", "window"]
    table = write_table(tmp_path / "cohort.tsv", [heading, *rows])
    found = json.loads(pial.run("batch", table, "--command", "localize", "--json").stdout)
    assert found["failed_rows"] == 1 and "README.md" in found["results"][2]["error"]
    assert sum(bool(row.get("result", {}).get("peaks")) for row in found["results"]) == 5
