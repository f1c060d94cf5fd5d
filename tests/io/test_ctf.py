"""CTF data sets: made ones, and public ones against MNE-Python."""

import struct

import h5py
import mne
import numpy as np
import pytest
from mne_fixtures import assert_same_info, assert_same_raw, assert_same_rows
from numpy.testing import assert_allclose

SAMPLES, RATE = 50, 100
# Name, type, gain, and the position (cm) and normal of each coil.
CHANNELS = [
    ("SCLK01-177", 17, 1e3, []),
    ("BG1-1609", 0, 2e14, [(1, 2, -5, 0.8, 0, 0.6)]),
    ("G12-1609", 1, -3e14, [(4, 0, -3, 0, 1, 0), (-4, 0, -3, 0, 1, 0)]),
    ("MLC11-1609", 5, 5e14, [(2, 3, -15, 0, 0.6, 0.8), (2, 6, -11, 0, 0.6, 0.8)]),
    ("MLC12-1609", 5, -4e14, [(-5, 1, -16, -0.6, 0, 0.8), (-8, 1, -12, -0.6, 0, 0.8)]),
    ("Cz", 9, 1e7, [(1, 0, 12, 0, 0, 0)]),
]


def header(trials, lead):
    fixed = bytearray(1844)
    fixed[:8] = b"MEG42RS\0"
    fixed[778:783], fixed[1033:1043], fixed[1712:1719] = b"10:00", b"01/02/2003", b"Surname"
    struct.pack_into(">ihxxddhxxi", fixed, 1288, SAMPLES, len(CHANNELS), RATE, 1, trials, lead)
    parts = [fixed, struct.pack(">hdiih", 1, 30, 1, 1, 0)]
    parts += [name.encode().ljust(32, b"\0") for name, *_ in CHANNELS]
    for _, kind, gain, coils in CHANNELS:
        record = bytearray(1328)
        struct.pack_into(">h6xdd16xhh", record, 0, kind, gain / 4, 4, len(coils), 3 * (kind == 5))
        for k, coil in enumerate(coils):
            struct.pack_into(">3d8x3d", record, 48 + 80 * k, *coil)
        parts.append(record)
    parts.append(struct.pack(">h", 2))
    for name, weights in ((b"MLC11-1609", (0.1, -0.2)), (b"MLC12-1609", (0.3, 0.05))):
        parts.append(
            struct.pack(
                ">32s4s4xh31s1519s2d384x", name, b"G3BR", 2, b"BG1-1609", b"G12-1609", *weights
            )
        )
    return b"".join(parts)


def head_coils():
    in_head = np.array([[10, 0, 0], [-0.3, 7, 0], [0.3, -7, 0]])
    in_dewar = in_head @ mne.transforms.rotation(0.1, 0.2, 0.7)[:3, :3] + [1, 0, -26]
    return "".join(
        f"measured {name} coil position relative to {frame} (cm):\n"
        f"\tx = {x}\n\ty = {y}\n\tz = {z}\n"
        for frame, points in (("dewar", in_dewar), ("head", in_head))
        for name, (x, y, z) in zip(("nasion", "left ear", "right ear"), points, strict=True)
    )


def made_set(parent, lead=0):
    """Four trials in two files; the last was stopped ten samples early."""
    folder = parent / "made.ds"
    folder.mkdir()
    values = np.random.default_rng(0).integers(1, 9999, size=(4, len(CHANNELS), SAMPLES))
    values[-1, :, -10:] = 0
    (folder / "made.res4").write_bytes(header(4, lead))
    (folder / "made.meg4").write_bytes(b"MEG41CP\0" + values[:3].astype(">i4").tobytes())
    (folder / "made.1_meg4").write_bytes(b"MEG41CP\0" + values[3:].astype(">i4").tobytes())
    (folder / "made.hc").write_text(head_coils())
    (folder / "BadChannels").write_text("MLC12\n")
    (folder / "bad.segments").write_text("1\t0.1\t0.3\n")
    (folder / "MarkerFile.mrk").write_text(
        "NUMBER OF MARKERS:\n1\n\nNAME:\ntone\nCLASSID:\n1\nNUMBER OF SAMPLES:\n2\n"
        "LIST OF SAMPLES:\nTRIAL NUMBER\t\tTIME\n  +0\t+0.05\n  +2\t+0.2\n\n"
    )
    return folder


def assert_as_mne_reads(pial, folder, tmp_path):
    pial("convert", folder, "-o", tmp_path / "out_raw.fif")
    ours, theirs = mne.io.read_raw_fif(tmp_path / "out_raw.fif"), mne.io.read_raw_ctf(folder)
    assert_same_raw(ours, theirs)
    marks = [{d["ident"]: d["r"] for d in raw.info["dig"][:3]} for raw in (ours, theirs)]
    for ident in (1, 2, 3):
        assert_allclose(marks[0][ident], marks[1][ident], atol=1e-7)
    assert_allclose(ours.annotations.onset, theirs.annotations.onset, atol=1e-6)
    assert_allclose(ours.annotations.duration, theirs.annotations.duration, atol=1e-6)
    assert ours.info["lowpass"] == theirs.info["lowpass"]
    assert b"Surname" not in (tmp_path / "out_raw.fif").read_bytes()


def test_made_set_is_read_as_mne_reads_it(pial, tmp_path):
    assert_as_mne_reads(pial, made_set(tmp_path), tmp_path)


def test_triggered_trials_do_not_adjoin(pial, tmp_path):
    folder = made_set(tmp_path, lead=10).rename(tmp_path / "renamed.ds")
    pial("convert", f"{folder}/", "-o", tmp_path / "own.h5")
    with h5py.File(tmp_path / "own.h5") as own:
        texts, onsets = own["events/text"][:], own["events/onset"][:]
    assert_allclose(onsets[texts == b"trial"], [0.1, 0.6, 1.1, 1.6])
    assert_allclose(onsets[texts == b"boundary"], [0.5, 1, 1.5])
    assert_allclose(onsets[texts == b"tone"], [0.15, 1.3])


def test_a_set_without_head_coils_says_so(pial, tmp_path):
    folder = made_set(tmp_path)
    (folder / "made.hc").unlink()
    assert "device's frame" in pial("info", folder)["warnings"][0]


@pytest.mark.parametrize(
    "name, size",
    [
        ("made.res4", 1000),
        ("made.res4", 5000),
        ("made.res4", 13000),
        ("made.meg4", 4),
        ("made.meg4", 700),
        ("made.meg4", 2000),
    ],
)
def test_cut_off_files_are_refused(pial, tmp_path, name, size):
    folder = made_set(tmp_path)
    (folder / name).write_bytes((folder / name).read_bytes()[:size])
    assert "cut off" in pial.refuses("info", folder)


def test_damaged_headers_get_a_message(pial, tmp_path):
    path = made_set(tmp_path) / "made.res4"
    whole = path.read_bytes()
    for place in (0, 776, 1288, 1292, 1296, 1316, 1836, 1844, 1862, 2064, 3432, 10024, 10066):
        for word in (b"\x7f\xff\xff\xff", b"\xff\xff\xff\xff", bytes(4)):
            path.write_bytes(whole[:place] + word + whole[place + 4 :])
            done = pial.run("convert", path.parent, "-o", tmp_path / "out.npy")
            assert done.returncode == 0 or (done.returncode == 1 and "memory" not in done.stderr)


def test_public_continuous_set(data, pial, tmp_path):
    assert_as_mne_reads(pial, data / "formats/ctf/made_airpuff.ds", tmp_path)


def test_public_average(data, pial, tmp_path):
    folder = data / "meg-thumb/somMDYO-18av.ds"
    pial("convert", folder, "-o", tmp_path / "out-ave.fif")
    ours, theirs = mne.read_evokeds(tmp_path / "out-ave.fif"), mne.io.read_raw_ctf(folder)
    assert [one.comment for one in ours] == ["Average", "PlusMinus"]
    assert ours[0].times[0] == pytest.approx(-0.05, abs=1e-3)
    assert_same_info(ours[0].info, theirs.info)
    assert_same_rows(np.hstack([one.data for one in ours]), theirs.get_data())


def test_side_files_are_found_in_any_case(pial, tmp_path):
    folder = made_set(tmp_path)
    before = pial("info", folder)
    for name in "MarkerFile.mrk", "BadChannels", "made.meg4":
        (folder / name).rename(folder / name.upper())
    assert pial("info", folder) == before
