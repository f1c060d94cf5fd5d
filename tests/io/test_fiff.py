"""What MNE-Python writes goes through a .h5 file, and comes back with the same numbers."""

import struct

import h5py
import mne
import nibabel
import numpy as np
import pytest
from mne_fixtures import assert_same_info, assert_same_raw, assert_same_rows, made_info, turn
from numpy.testing import assert_allclose, assert_array_equal


@pytest.fixture
def through(pial, tmp_path):
    """Converts a file to own.h5, and that to a file of the given name."""

    def convert(path, name):
        pial("convert", path, "-o", tmp_path / "own.h5")
        pial("convert", tmp_path / "own.h5", "-o", tmp_path / name)
        assert b"Surname" not in (tmp_path / "own.h5").read_bytes() + (tmp_path / name).read_bytes()
        return tmp_path / name

    return convert


def made_raw(samples=1000):
    values = 1e-10 * np.random.default_rng(0).normal(size=(25, samples))
    values[-1] = np.arange(samples) % 3
    raw = mne.io.RawArray(values, made_info(), first_samp=777)
    return raw.set_eeg_reference(projection=True)


def icosphere(radius, center=(0, 0, 0)):
    surface = mne.surface._get_ico_surface(2)
    return {"rr": radius * surface["rr"] + center, "tris": surface["tris"]}


@pytest.fixture(scope="module")
def subject(tmp_path_factory):
    """A head of three spheres, and two uneven balls as its hemispheres."""
    folder = tmp_path_factory.mktemp("subjects")
    for name in ("surf", "bem"):
        (folder / "ball" / name).mkdir(parents=True)
    for side, x in (("lh", -28), ("rh", 28)):
        white = icosphere(24, (x, 0, 10))
        white["rr"] += np.random.default_rng(3).normal(size=white["rr"].shape)
        mne.write_surface(folder / "ball/surf" / f"{side}.white", *white.values())
        mne.write_surface(folder / "ball/surf" / f"{side}.sphere", *icosphere(100).values())
    for name, radius in (("inner_skull", 70), ("outer_skull", 75), ("outer_skin", 80)):
        mne.write_surface(folder / "ball/bem" / f"{name}.surf", *icosphere(radius).values())
    return {"subject": "ball", "subjects_dir": folder}


@pytest.fixture(scope="module")
def cortex(subject):
    return mne.setup_source_space(spacing="oct2", add_dist="patch", **subject)


@pytest.fixture(scope="module")
def forward(cortex):
    """Its sphere is small enough to drop some sources."""
    trans = turn("head", "mri", (0.2, 0.1, -0.3), (0.001, 0.004, -0.002))
    sphere = mne.make_sphere_model((0, 0, 0), 0.055)
    return mne.make_forward_solution(made_info(), trans, cortex, sphere)


@pytest.mark.parametrize(
    "fmt, dated", [("single", False), ("double", True), ("int", True), ("short", False)]
)
def test_raw_with_annotations(through, tmp_path, fmt, dated):
    raw = made_raw().set_meas_date(1.6e9 if dated else None)
    raw.set_annotations(
        mne.Annotations([0.5, 1, 3], [0, 0.4, 0], ["tone: 1", "BAD_blink", "Ä 日本"])
    )
    raw.save(tmp_path / "in_raw.fif", fmt=fmt)
    theirs = mne.io.read_raw_fif(tmp_path / "in_raw.fif")
    ours = mne.io.read_raw_fif(through(tmp_path / "in_raw.fif", "out_raw.fif.gz"))
    assert_same_raw(ours, theirs)
    assert ours.info["line_freq"] == 50
    assert_allclose([d["r"] for d in ours.info["dig"]], [d["r"] for d in theirs.info["dig"]])
    assert_allclose(ours.annotations.onset, theirs.annotations.onset, atol=1e-5)
    assert_allclose(ours.annotations.duration, theirs.annotations.duration, atol=1e-5)
    assert list(ours.annotations.description[:2]) == ["tone: 1", "BAD_blink"]


def test_split_raw_with_a_skip(pial, through, tmp_path):
    raw = made_raw(9000).set_annotations(mne.Annotations([2], [3], ["BAD_ACQ_SKIP"]))
    parts = raw.save(tmp_path / "in_raw.fif", split_size=1_400_000, buffer_size_sec=1)
    ours = mne.io.read_raw_fif(through(parts[0], "out_raw.fif"))
    assert len(parts) > 2
    assert_same_raw(ours, mne.io.read_raw_fif(parts[0]))
    assert not ours.get_data(tmin=2, tmax=5).any()
    assert set(ours.annotations.description) == {"BAD_ACQ_SKIP"}
    parts[2].unlink()
    assert "in_raw-2.fif, which is missing" in pial.refuses("info", parts[0])


def test_an_aborted_recording_is_taken_only_on_request(pial, tmp_path):
    (path,) = made_raw().save(tmp_path / "in_raw.fif", buffer_size_sec=1)
    path.write_bytes(path.read_bytes()[:-1000])
    assert "--partial" in pial.refuses("info", path)
    summary = pial("info", path, "--partial")
    assert summary["samples"] == 750 and "cut off" in summary["warnings"][0]


def test_split_epochs(through, tmp_path):
    events = np.c_[1000 + 200 * np.arange(40), np.zeros(40, int), 3 + np.arange(40) % 2]
    epochs = mne.Epochs(made_raw(9000), events, {"left/a:b": 3, "right": 4}, preload=True)
    assert len(epochs.save(tmp_path / "in-epo.fif", split_size=1_400_000)) > 1
    ours = mne.read_epochs(through(tmp_path / "in-epo.fif", "out-epo.fif"), proj=False)
    assert_same_info(ours.info, epochs.info)
    assert_same_rows(ours.get_data(), epochs.get_data())
    assert_allclose(ours.times, epochs.times)
    assert ours.event_id == epochs.event_id
    assert_array_equal(ours.events[:, 2], events[:, 2])


def test_averages(through, tmp_path):
    raw = made_raw(50)
    theirs = [
        mne.EvokedArray(k * raw.get_data(), raw.info, -0.1, f"tone {k}", 10 * k).shift_time(0.001)
        for k in (1, 2)
    ]
    mne.write_evokeds(tmp_path / "in-ave.fif.gz", theirs)
    ours = mne.read_evokeds(through(tmp_path / "in-ave.fif.gz", "out-ave.fif"), proj=False)
    for a, b in zip(ours, theirs, strict=True):
        assert (a.comment, a.nave) == (b.comment, b.nave)
        assert_same_info(a.info, b.info)
        assert_same_rows(a.data, b.data)
        assert_allclose(a.times, b.times, atol=1e-7)


@pytest.mark.parametrize("diagonal", [False, True])
def test_covariance(through, tmp_path, diagonal):
    theirs = mne.compute_raw_covariance(made_raw(), picks=range(24))
    (theirs.as_diag() if diagonal else theirs).save(tmp_path / "in-cov.fif")
    ours = mne.read_cov(through(tmp_path / "in-cov.fif", "out-cov.fif"))
    assert all(ours[key] == theirs[key] for key in ("names", "bads", "nfree", "diag"))
    assert len(ours["projs"]) == 1
    assert_allclose(ours.data, theirs.data, rtol=1e-12)


def test_forward_solution_is_turned_into_the_frame_of_its_sources(through, tmp_path, forward):
    forward.save(tmp_path / "in-fwd.fif")
    ours = mne.read_forward_solution(through(tmp_path / "in-fwd.fif", "out-fwd.fif"))
    assert 0 < forward["nsource"] < 36 and ours["src"].kind == "surface"
    assert_same_info(ours["info"], forward["info"])
    assert_same_rows(ours["sol"]["data"], forward["sol"]["data"])
    assert_allclose(ours["source_rr"], forward["source_rr"], atol=1e-7)
    fixed = [
        mne.convert_forward_solution(f, force_fixed=True)["sol"]["data"] for f in (ours, forward)
    ]
    assert_same_rows(*fixed)
    with h5py.File(tmp_path / "own.h5") as own:
        gain = own["gain"][:].reshape(24, -1, 3)
        assert_same_rows((gain * own["sources/directions"][:]).sum(axis=2), fixed[1])
        to_mri = mne.transforms.invert_transform(forward["mri_head_t"])
        electrode = mne.transforms.apply_trans(to_mri, forward["info"]["chs"][12]["loc"][:3])
        assert_allclose(own["sensors/position"][12], electrode, atol=1e-7)


@pytest.mark.parametrize("kind, orientation", [("ecog", "fixed"), ("seeg", "free")])
def test_mne_localises_on_a_lead_field_of_contacts(pial, tmp_path, cortex, kind, orientation):
    info = mne.pick_info(made_info(kind), range(12, 24))
    info["bads"] = []
    mne.io.write_info(tmp_path / "contacts.fif", info)
    cortex.save(tmp_path / "in-src.fif")
    turn("head", "mri", (0.2, 0.1, -0.3), (0, 0.004, 0)).save(tmp_path / "in-trans.fif")
    pial(
        "forward",
        "--model",
        "infinite",
        "--sensors",
        tmp_path / "contacts.fif",
        "--sources",
        tmp_path / "in-src.fif",
        "--trans",
        tmp_path / "in-trans.fif",
        "--orientation",
        orientation,
        "-o",
        tmp_path / "out-fwd.fif",
    )
    ours = mne.read_forward_solution(tmp_path / "out-fwd.fif")
    fixed = mne.convert_forward_solution(ours, force_fixed=True)
    apart = np.array([c["loc"][:3] for c in info["chs"]])[:, None] - fixed["source_rr"]
    exact = (apart * fixed["source_nn"]).sum(axis=2) / np.linalg.norm(apart, axis=2) ** 3
    assert np.corrcoef(fixed["sol"]["data"].ravel(), exact.ravel())[0, 1] > 0.999999
    evoked = mne.EvokedArray(fixed["sol"]["data"][:, 7:8], info).set_eeg_reference(projection=True)
    noise = mne.Covariance(np.eye(12), info.ch_names, [], [], 100)
    inverse = mne.minimum_norm.make_inverse_operator(
        evoked.info, ours, noise, fixed=True, depth=None
    )
    estimate = mne.minimum_norm.apply_inverse(evoked, inverse, method="sLORETA")
    assert np.abs(estimate.data).argmax() == 7


def test_cortical_source_space(through, tmp_path, cortex):
    cortex.save(tmp_path / "in-src.fif")
    ours = mne.read_source_spaces(through(tmp_path / "in-src.fif", "out-src.fif"), patch_stats=True)
    for a, b in zip(ours, cortex, strict=True):
        assert all(a[key] == b[key] for key in ("id", "type", "subject_his_id"))
        for key in ("rr", "tris", "use_tris", "vertno"):
            assert_allclose(a[key], b[key], atol=1e-7)
    with h5py.File(tmp_path / "own.h5") as own:
        area = sum(space["tri_area"].sum() for space in ours)
        assert own["sizes"][:].sum() == pytest.approx(area, rel=1e-5)


def test_volume_source_space(through, tmp_path, subject):
    anatomy = nibabel.MGHImage(np.zeros((16, 16, 16), np.uint8), np.diag([10, 10, 10, 1]))
    anatomy.to_filename(tmp_path / "T1.mgz")
    theirs = mne.setup_volume_source_space(
        pos=20, mri=tmp_path / "T1.mgz", sphere=(0, 0, 0, 0.06), **subject
    )
    theirs.save(tmp_path / "in-src.fif")
    (ours,) = mne.read_source_spaces(through(tmp_path / "in-src.fif", "out-src.fif"))
    assert_array_equal(ours["vertno"], theirs[0]["vertno"])
    assert_allclose(ours["rr"], theirs[0]["rr"], atol=1e-7)
    with h5py.File(tmp_path / "own.h5") as own:
        assert "directions" not in own and own["sets/0"].attrs["shape"] == b"grid"
        assert_allclose(own["sizes"][:], 8e-6, rtol=1e-5)


def test_head(through, tmp_path, subject):
    theirs = mne.make_bem_model(ico=None, conductivity=(0.33, 0.0066, 0.25), **subject)
    mne.write_bem_surfaces(tmp_path / "in-bem.fif", theirs)
    ours = mne.read_bem_surfaces(through(tmp_path / "in-bem.fif", "out-bem.fif"))
    for a, b in zip(ours, theirs, strict=True):
        for key in ("id", "sigma", "coord_frame", "rr", "tris"):
            assert_allclose(a[key], b[key], atol=1e-7)
    with h5py.File(tmp_path / "own.h5") as own:
        assert list(own["domains/conductivity"]) == [0.33, 0.0066, 0.25]


def test_transform(through, tmp_path):
    theirs = turn("mri", "head", (0.2, 0.1, -0.3), (0.01, 0.02, 0.03))
    theirs.save(tmp_path / "in-trans.fif")
    ours = mne.read_trans(through(tmp_path / "in-trans.fif", "out-trans.fif"))
    assert (ours["from"], ours["to"]) == (theirs["from"], theirs["to"])
    assert_allclose(ours["trans"], theirs["trans"], atol=1e-7)


def test_events_annotations_and_montages(pial, tmp_path):
    events = np.array([[100, 0, 1], [250, 0, 2]])
    for name in ("a-eve.fif", "a-eve.fif.gz", "a.eve"):
        mne.write_events(tmp_path / name, events)
    (tmp_path / "b.eve").write_text("# made\n90 0.9 0 0\r\n100 1.0 0 1 left\r\n250 2.5 0 2\r\n")
    mne.Annotations([1, 2], [0, 1], ["a", "b"]).save(tmp_path / "a-annot.fif")
    for name in ("a-eve.fif", "a-eve.fif.gz", "a.eve", "b.eve", "a-annot.fif"):
        assert pial("info", tmp_path / name)["events"] == 2
    montage = made_info().get_montage()
    montage.save(tmp_path / "a-dig.fif")
    assert pial("info", tmp_path / "a-dig.fif")["channel_names"] == montage.ch_names


@pytest.mark.parametrize(
    "name",
    [
        "test_ctf_comp_raw.fif",
        "kit_test_bin_raw.fif",
        "exported4D_linux_raw.fif",
        "made_split_raw.fif",
        "sample_ecog_ieeg.fif",
    ],
)
def test_public_raw_files(data, through, name):
    path = data / "formats/fiff" / name
    assert_same_raw(*(mne.io.read_raw_fif(one) for one in (through(path, "out_raw.fif"), path)))


def test_public_averages(data, through):
    path = data / "formats/fiff/test-ave.fif.gz"
    both = (mne.read_evokeds(one, proj=False) for one in (through(path, "out-ave.fif"), path))
    for ours, theirs in zip(*both, strict=True):
        assert_same_info(ours.info, theirs.info)
        assert_same_rows(ours.data, theirs.data)
        assert_allclose(ours.times, theirs.times, atol=1e-6)


def test_skips_in_samples_and_impossible_ones(pial, tmp_path):
    (path,) = made_raw().save(tmp_path / "in_raw.fif", buffer_size_sec=1)
    whole = path.read_bytes()
    last_buffer = whole.rindex(struct.pack(">2i", 300, 4))

    def with_skip(kind, count):
        skip = struct.pack(">5i", kind, 3, 4, 0, count)
        path.write_bytes(whole[:last_buffer] + skip + whole[last_buffer:])
        return path

    assert pial("info", with_skip(303, 7))["samples"] == 1007
    assert "skips far more" in pial.refuses("info", with_skip(301, 10**6))


def test_bipolar_channels_keep_their_coil_type(through, tmp_path):
    raw = mne.io.RawArray(np.zeros((25, 10)), made_info("seeg"))
    mne.set_bipolar_reference(raw, "seeg 14", "seeg 15", "pair").save(tmp_path / "in_raw.fif")
    channels = mne.io.read_info(through(tmp_path / "in_raw.fif", "out_raw.fif"))["chs"]
    assert [one["ch_name"] for one in channels if one["coil_type"] == 5] == ["pair"]
