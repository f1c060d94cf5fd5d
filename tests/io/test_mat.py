"""MAT-files and EEGLAB's datasets, against SciPy and MNE-Python."""

import itertools
import struct

import h5py
import mne
import numpy as np
import pytest
from recordings import assert_close, assert_survives_damage, read_back
from scipy import io, sparse

RANDOM = np.random.default_rng(0)
VALUES = RANDOM.normal(0, 1e-5, (8, 40))
EPOCHS = RANDOM.normal(0, 1e-5, (3, 8, 40))
NAMES = ["Fp1", "Öz", *(f"G{i}" for i in range(6))]
TIMES = -0.02 + np.arange(40) / 250
POINTS = RANDOM.uniform(-0.06, 0.06, (10, 3))
GAIN = RANDOM.normal(size=(8, 30))


def cells(items):
    made = np.empty(len(items), object)
    made[:] = list(items)
    return made


def save_73(path, variables):
    """Numbers, text, cells and structs, laid out as MATLAB does in HDF5."""

    def references(group, name, values):
        kept = file.require_group("#refs#")
        stored = [put(kept, str(next(numbers)), value).ref for value in values]
        return group.create_dataset(name, data=np.array([stored], h5py.ref_dtype))

    def put(group, name, value):
        if isinstance(value, dict | np.recarray):
            kind, made = "struct", group.create_group(name)
            for field in value if isinstance(value, dict) else value.dtype.names:
                (put if isinstance(value, dict) else references)(made, field, value[field])
        elif isinstance(value, str):
            characters = np.array([[ord(c)] for c in value], "u2")
            kind, made = "char", group.create_dataset(name, data=characters)
        elif np.asarray(value).dtype == object:
            kind, made = "cell", references(group, name, value)
        else:
            kind, made = "double", group.create_dataset(name, data=np.atleast_2d(value).T * 1.0)
        made.attrs["MATLAB_class"] = np.bytes_(kind)
        return made

    numbers = itertools.count()
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_7(path, variables):
    io.savemat(path, variables, do_compression=True)


@pytest.mark.parametrize("save", [io.savemat, save_7, save_73])
def test_variables_with_names_and_a_rate(pial, tmp_path, save):
    save(tmp_path / "a.mat", {"Fs": 250, "labels": cells(NAMES), "ecog": VALUES.T})
    summary, values = read_back(pial, tmp_path / "a.mat")
    assert (summary["channel_names"], summary["rate_hz"]) == (NAMES, 250)
    assert np.array_equal(values, VALUES)
    assert_survives_damage(pial, tmp_path / "a.mat")
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:-20])
    assert "cut off" in pial.refuses("info", tmp_path / "a.mat")


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        (
            {
                "data": {
                    "trial": cells(EPOCHS),
                    "time": cells([TIMES] * 3),
                    "label": cells(NAMES),
                    "fsample": 250,
                }
            },
            EPOCHS,
        ),
        (
            {"erp": {"avg": VALUES, "time": TIMES, "label": cells(NAMES), "dimord": "chan_time"}},
            VALUES,
        ),
        ({"erp": {"trial": EPOCHS, "time": TIMES, "label": cells(NAMES)}}, EPOCHS),
        ({"F": VALUES, "Time": TIMES, "ChannelFlag": np.ones((8, 1)), "nAvg": 20}, VALUES),
        ({"x": EPOCHS.transpose(1, 2, 0), "t": 1e3 * TIMES, "fs": 250}, EPOCHS),
    ],
)
@pytest.mark.parametrize("save", [save_7, save_73])
def test_the_structs_of_other_programs(pial, tmp_path, save, variables, expected):
    save(tmp_path / "a.mat", variables)
    summary, values = read_back(pial, tmp_path / "a.mat")
    assert (summary["rate_hz"], summary["start_ms"]) == (250, -20)
    assert np.array_equal(values, expected)
    assert pial("info", tmp_path / "a.mat")["kind"] == "recording"


def test_an_unclear_choice_is_left_to_the_user(pial, tmp_path):
    io.savemat(tmp_path / "a.mat", {"rest": VALUES, "task": 2 * VALUES})
    assert "rest (8 × 40), task" in pial.refuses("prepare", tmp_path / "a.mat")
    assert np.array_equal(read_back(pial, tmp_path / "a.mat", "--variable", "task")[1], 2 * VALUES)


def test_sparse_and_symmetric_matrices(pial, tmp_path):
    full = np.array([[1.0, 0, 3], [0, 0, 5], [3, 5, 6]])
    packed = {"size": 3, "data": full[np.tril_indices(3)]}
    for variables in {"linop": sparse.csc_array(full)}, {"symmatrix": packed}:
        save_7(tmp_path / "a.mat", variables)
        pial("convert", tmp_path / "a.mat", "-o", tmp_path / "a.npy")
        assert np.array_equal(np.load(tmp_path / "a.npy"), full)


def test_written_recordings_open_in_scipy(pial, tmp_path):
    save_7(tmp_path / "a.mat", {"trial": EPOCHS, "time": TIMES, "label": cells(NAMES)})
    pial("convert", tmp_path / "a.mat", "-o", tmp_path / "b.mat")
    found = io.loadmat(tmp_path / "b.mat", squeeze_me=True)
    assert np.array_equal(found["data"], EPOCHS.transpose(1, 2, 0))
    assert (list(found["channel_names"]), found["rate"]) == (NAMES, 250)
    assert_close(found["time"], TIMES)
    summary, values = read_back(pial, tmp_path / "b.mat")
    assert summary["channel_names"] == NAMES
    assert np.array_equal(values, EPOCHS)


def test_from_bare_matrices_to_the_results_of_brainstorm(pial, tmp_path):
    io.savemat(tmp_path / "gain.mat", {"anything": GAIN})
    io.savemat(tmp_path / "points.mat", {"V": POINTS})
    io.savemat(tmp_path / "signals.mat", {"B": np.outer(GAIN[:, 13], np.arange(1, 6) * 1e-8)})
    words = ["--leadfield", tmp_path / "gain.mat", "--sources", tmp_path / "points.mat"]
    words += ["--kind", "eeg", "--method", "dipole-scan", "--start", 10]
    outputs = ["-o", tmp_path / "results_a.mat", "-o", tmp_path / "a.npy"]
    assert pial("localize", tmp_path / "signals.mat", *words, *outputs)["peaks"][0]["source"] == 4
    found = io.loadmat(tmp_path / "results_a.mat", squeeze_me=True)
    assert np.array_equal(found["ImageGridAmp"], np.load(tmp_path / "a.npy"))
    assert_close(found["Time"], np.arange(10, 15) / 1e3)
    assert np.array_equal(found["GridLoc"], POINTS)
    assert (found["nComponents"], found["HeadModelType"]) == (1, "volume")
    assert pial("info", tmp_path / "results_a.mat")["kind"] == "estimate"


def test_a_head_model_and_a_surface_of_brainstorm(pial, tmp_path):
    gain = np.vstack([GAIN, np.full(30, np.nan)])
    save_7(tmp_path / "headmodel.mat", {"Gain": gain, "GridLoc": POINTS, "GridOrient": POINTS})
    pial("convert", tmp_path / "headmodel.mat", "-o", tmp_path / "b.mat")
    found = io.loadmat(tmp_path / "b.mat", squeeze_me=True)
    assert np.array_equal(found["Gain"], np.nan_to_num(gain))
    assert np.array_equal(found["GridLoc"], POINTS)
    assert list(found["ChannelFlag"]) == [1] * 8 + [-1]
    save_7(tmp_path / "tess.mat", {"Vertices": POINTS, "Faces": [[1, 2, 3], [8, 9, 10]]})
    summary = pial("info", tmp_path / "tess.mat")
    assert (summary["vertices"], summary["triangles"]) == (10, 2)


@pytest.mark.parametrize("inside", [True, False])
def test_eeglab(pial, tmp_path, inside):
    stored = (VALUES * 1e6).astype("<f4")
    (tmp_path / "a.fdt").write_bytes(stored.tobytes("F"))
    directions = POINTS[:8] / np.linalg.norm(POINTS[:8], axis=1, keepdims=True)
    places = np.rec.fromarrays([NAMES, *(85 * directions.T)], names="labels,X,Y,Z")
    events = np.rec.fromarrays([cells([7, "boundary", "7"]), [5, 20.5, 19]], names="type,latency")
    dataset = {"nbchan": 8, "pnts": 40, "trials": 1, "srate": 250.0, "xmin": 0, "subject": "Secret"}
    dataset |= {"data": stored if inside else "renamed.fdt", "chanlocs": places, "event": events}
    path = tmp_path / "a.set"
    io.savemat(path, dataset if inside else {"EEG": dataset}, do_compression=inside)
    raw = mne.io.read_raw_eeglab(path, verbose="ERROR")
    assert_close(read_back(pial, path)[1], raw.get_data())
    pial("convert", path, "--as", "sensors", "-o", tmp_path / "places.npy")
    assert_close(
        np.load(tmp_path / "places.npy"), np.array([c["loc"][:3] for c in raw.info["chs"]])
    )
    assert pial("prepare", path, "--event", 7, "--window", "0,8")["rejected_for"] == {"break": 1}
    assert_survives_damage(pial, path)
    save_73(tmp_path / "b.set", {"EEG": {**dataset, "data": stored}})
    summary, values = read_back(pial, tmp_path / "b.set")
    assert (summary["channel_names"], summary["events"], summary["positions"]) == (NAMES, 3, 8)
    assert_close(values, VALUES)
    if not inside:
        (tmp_path / "a.fdt").write_bytes(stored.tobytes("F")[:-32])
        assert "39 of 40 samples" in pial.refuses("info", path)


@pytest.mark.parametrize("save", [save_7, save_73])
def test_names_in_any_script(pial, tmp_path, save):
    names = ["Öz", "\uff27\uff11", "左側", "Cz"]
    stored = np.array(names) if save is save_7 else cells(names)
    save(tmp_path / "a.mat", {"data": VALUES[:4], "fs": 250, "labels": stored})
    assert pial("info", tmp_path / "a.mat")["channel_names"] == names


def test_a_sparse_matrix_of_a_damaged_size_is_not_unpacked(pial, tmp_path):
    io.savemat(tmp_path / "a.mat", {"linop": sparse.eye(10**7, 9, format="csc")})
    assert "too large to unpack" in pial.refuses("info", tmp_path / "a.mat")


@pytest.mark.parametrize(
    ("chunks", "sound", "damaged"),
    [
        (None, b"\x11\x20\x3f\0\x08\0\0", b"\x11\x20\x3f\0\x08\0\x01"),  # the type's size
        (None, struct.pack("<4Q", 40, 8, 40, 8), struct.pack("<4Q", 400, 8, 40, 8)),  # the shape
        ((20, 4), struct.pack("<3I", 20, 4, 8), struct.pack("<3I", 2000, 4, 8)),  # a chunk's shape
    ],
)
def test_hdf5_is_not_given_sizes_that_disagree(pial, tmp_path, chunks, sound, damaged):
    path = tmp_path / "a.mat"
    save_73(path, {})
    with h5py.File(path, "r+") as file:
        file.create_dataset("linop", data=VALUES.T, chunks=chunks, compression=chunks and "gzip")
    assert pial("info", path)["shape"] == [8, 40]
    path.write_bytes(path.read_bytes().replace(sound, damaged))
    assert "damaged" in pial.refuses("info", path)
