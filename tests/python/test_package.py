"""The Python package, on the demo's files."""

import copy
import gc
import inspect
import os
import pickle
import runpy
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import made_subject
import numpy as np
import pial
import pytest

ROOT = Path(__file__).resolve().parents[2]
TIMES = {"baseline": (0, 7800), "window": (7800, 8100)}
POINTS = np.array([[0, 0, 0.05], [0.01, 0.02, 0.04]])
SCALP = 0.09 * np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0]])
SPHERE = {"model": "sphere", "origin": (0, 0, 0), "radii": (80, 85, 90), "kind": "eeg"}

pytestmark = pytest.mark.filterwarnings("ignore::pial.PialWarning")


@pytest.fixture(scope="module")
def estimate(demo, gain):
    return pial.localize(demo / "response.edf", gain, method="sloreta", **TIMES)


def test_the_stub_is_current():
    writer = runpy.run_path(str(ROOT / "python" / "write_stub.py"))
    assert writer["STUB"].read_text() == writer["stub"](), "run `make names`"


def test_every_command_is_a_function_with_its_defaults(program):
    overview = program.run("--help").stdout
    assert all(f"  {name} " in overview for name in set(pial.commands.__all__) - {"read"})
    parameters = inspect.signature(pial.localize).parameters
    assert (parameters["method"].default, parameters["snr"].default) == ("lcmv", 3)
    assert "min_distance: leave unused" in pial.forward.__doc__
    assert pial.__version__ in program.run("--version").stdout


def test_the_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "python_example.py"), run_name="__main__")
    errors = [float(line.split()[-3]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert len(errors) == 3 and max(errors) < 10


def test_the_numbers_are_the_command_line_s(program, demo, geometry, estimate, tmp_path):
    words = [word for key, value in geometry.items() for word in (f"--{key}", value)]
    words += ["--method", "sloreta", "--baseline", "0,7800", "--window", "7800,8100"]
    printed = program("localize", demo / "response.edf", *words, "-o", tmp_path / "values.npy")
    assert estimate.peaks[0].source == printed["peaks"][0]["source"]
    np.testing.assert_allclose(estimate.values, np.load(tmp_path / "values.npy"), atol=1e-6)
    np.testing.assert_allclose(estimate.times[[0, -1]], [7.8, 8.1])
    assert estimate.part("map").argmax() == estimate.peaks[0].source


@pytest.mark.parametrize(
    "arrange", [np.asarray, np.asfortranarray, np.float32, lambda a: a.astype(">f8"), np.ma.array]
)
def test_arrays_of_any_order_and_type(gain, arrange):
    noise = np.random.default_rng(0).normal(size=(64, 20))
    data = 1e-8 * np.outer(gain.matrix[:, 700], np.hanning(20)) + 1e-12 * noise
    found = pial.localize(
        arrange(data), arrange(gain.matrix), sources=gain.sources, method="dipole-scan"
    )
    assert found.peaks[0].source == 700


def test_named_arrays(demo, gain, estimate):
    stored = pial.read(demo / "response.edf")
    names, rate = stored.sensors.names[::-1], stored.summary["rate_hz"]
    recording = pial.Recording.from_array(stored.values[::-1], names, rate)
    found = pial.localize(recording, gain, method="sloreta", **TIMES)
    assert found.peaks[0].source == estimate.peaks[0].source
    sensors = pial.Sensors.from_array(SCALP, list("ABCDE"), "eeg")
    assert pial.forward(sources=POINTS, sensors=sensors, **SPHERE).sensors.names == list("ABCDE")


def test_arrays_are_shared_and_outlive_their_owner():
    gain = pial.forward(sources=POINTS, sensors=SCALP, **SPHERE)
    assert np.shares_memory(gain.matrix, pial.read(gain).matrix)
    row, sources, expected = gain.matrix[1], gain.sources, gain.matrix[1].copy()
    twin = copy.deepcopy(gain)
    del gain
    gc.collect()
    assert twin.matrix.shape == (5, 6)
    with pytest.raises(TypeError, match="save"):
        pickle.dumps(twin)
    del twin
    pial.forward(sources=POINTS[::-1], sensors=SCALP, **SPHERE)
    np.testing.assert_array_equal(row, expected)
    np.testing.assert_array_equal(sources.positions, POINTS)
    with pytest.raises(ValueError, match="read-only"):
        row[0] = 1


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"sources": np.ones((4, 5))}, pial.InputError, "sources × 3"),
        ({"sources": np.ones((2, 2, 2, 2))}, pial.InputError, "4 dimensions"),
        ({"sources": np.ones((0, 3))}, pial.InputError, "empty"),
        ({"sources": POINTS * np.nan}, pial.InputError, "not a number"),
        ({"sources": POINTS + 0j}, TypeError, "complex"),
        ({"sources": {}}, TypeError, "dict"),
        ({"sources": "missing.txt"}, pial.FileError, "no such file"),
        ({"sources": "a\0b"}, pial.UsageError, "NUL"),
        ({"sorces": POINTS}, TypeError, "Did you mean 'sources'"),
        ({"model": "spere"}, pial.UsageError, "sphere"),
        ({"min_distance": float("nan")}, pial.UsageError, "min-distance"),
        ({"min_distance": True}, TypeError, "bool"),
        ({"origin": (0, 0)}, pial.UsageError, "origin"),
    ],
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        pial.forward(**{"sources": POINTS, "sensors": SCALP, **SPHERE, **change})


def test_wrong_objects(demo, gain):
    with pytest.raises(pial.UsageError, match="leadfield was given where a recording"):
        pial.localize(gain, gain)
    with pytest.raises(pial.UsageError, match="Did you mean sloreta"):
        pial.localize(demo / "response.edf", gain, method="slorta")
    with pytest.raises(pial.UsageError, match="summary alone"):
        pial.localize(pial.info(gain), gain)


def test_warnings_point_at_the_caller_and_notes_can_be_silenced(demo, gain, capsys):
    with pytest.warns(pial.PialWarning, match="computed already") as heard:
        pial.localize(demo / "response.edf", gain, min_distance=1, quiet=True, **TIMES)
    assert heard[0].filename == __file__
    assert not capsys.readouterr().err
    pial.read(1e3 * SCALP, as_="sensors")
    assert "note:" in capsys.readouterr().err


def test_an_exception_in_progress_stops_the_call(geometry, tmp_path):
    with pytest.raises(ZeroDivisionError):
        pial.forward(**geometry, output=tmp_path / "gain.h5", progress=lambda *_: 1 / 0)
    assert not list(tmp_path.iterdir())


def test_ctrl_c_stops_a_call_that_other_threads_run_beside(demo, gain):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    started, fractions = threading.Event(), []

    def interrupt():
        started.wait()
        time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    def progress(stage, fraction):
        fractions.append(fraction)
        started.set()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        pial.localize(
            demo / "response.edf", gain, method="particles", baseline=(0, 7800), progress=progress
        )
    assert fractions[-1] < 1
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler


def test_threads_share_objects(demo, gain, estimate):
    def source(_):
        found = pial.localize(demo / "response.edf", gain, method="sloreta", threads=1, **TIMES)
        return found.peaks[0].source

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(source, range(3))) == {estimate.peaks[0].source}


def test_results_are_saved_drawn_and_read_again(estimate, gain, tmp_path):
    assert estimate._repr_png_().startswith(b"\x89PNG")
    assert pial.info(gain)._repr_png_() is None
    estimate.save(tmp_path / "estimate.h5")
    peak = pial.read(tmp_path / "estimate.h5").peaks[0]
    assert peak.position_mm == estimate.peaks[0].position_mm
    np.testing.assert_array_equal(peak.waveform, estimate.peaks[0].waveform)


def test_a_table(demo):
    table = pial.spectrum(demo / "response.edf")
    assert len(table.rows) == len(table.values)
    assert list(table.rows[1].values())[1] == pytest.approx(table.values[1, 0], rel=1e-5)


def test_a_later_figure_has_slices_if_the_call_was_given_an_mri(demo, geometry, tmp_path):
    gain = pial.forward(**geometry | {"frame": "scanner", "sources": "grid:15"})
    mri = tmp_path / "T1.mgz"
    made_subject.write_volume(mri, np.indices((64, 64, 64), np.int32).sum(axis=0, dtype=np.int32))

    def figure(**keywords):
        found = pial.localize(
            demo / "response.edf", gain, method="dipole-scan", **TIMES, **keywords
        )
        return found._repr_png_()

    assert figure(mri=mri, output=tmp_path / "at-once.png") != figure()
    assert figure(mri=mri) == (tmp_path / "at-once.png").read_bytes()


def test_an_option_is_repeated(gain):
    made = pial.simulate(leadfield=gain, source=["12", "700"], duration=20)
    assert [one["source"] for one in made.summary["dipoles"]] == [12, 700]
