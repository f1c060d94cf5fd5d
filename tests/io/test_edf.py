"""EDF and BDF, against edfio and MNE-Python."""

import edfio
import mne
import numpy as np
import pytest
from recordings import assert_close, assert_survives_damage, read_back

mne.set_log_level("ERROR")


def wave(rate, seconds=10):
    return np.sin(2 * np.pi * 3 * np.arange(rate * seconds) / rate)


@pytest.fixture
def edf(tmp_path):
    signals = [
        edfio.EdfSignal(80 * wave(200), 200, label="EEG G01-Ref", physical_dimension="uV"),
        edfio.EdfSignal(2 * wave(50), 50, label="EKG1", physical_dimension="mV"),
        edfio.EdfSignal(wave(200), 200, label="SEEG A2", physical_dimension="V"),
        edfio.EdfSignal(90 + wave(200), 200, label="OSAT", physical_dimension="%"),
    ]
    notes = [edfio.EdfAnnotation(1.5, None, "Anfall ü"), edfio.EdfAnnotation(4, 2, "BAD chewing")]
    patient = edfio.Patient(name="Secret_Name")
    edfio.Edf(signals, annotations=notes, patient=patient).write(tmp_path / "a.edf")
    return tmp_path / "a.edf"


def test_units_kinds_and_mixed_rates(pial, edf):
    summary, values = read_back(pial, edf)
    assert (summary["rate_hz"], summary["events"]) == (200, 2)
    assert summary["channel_kinds"] == {"unknown": 1, "ecg": 1, "seeg": 1, "other": 1}
    assert_close(values[0], 80e-6 * wave(200), 1e-4)
    assert_close(values[1, 64:-64], 2e-3 * wave(200)[64:-64], 1e-4)
    assert_close(values[3], 90 + wave(200), 1e-4)


def test_a_gap_is_a_break_and_moves_later_annotations(pial, edf, tmp_path):
    content = edf.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(7, 1, -1):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 2))
    for second in 8, 9:
        at = content.rindex(b"+%d\x14\x14" % second)
        content = content[:at] + b"+%d\x14\x14" % (second + 2) + content[at + 5 :]
    edf.write_bytes(content)
    summary = pial("convert", edf, "-o", tmp_path / "b.edf")
    assert "1 gap;" in " ".join(summary["notes"])
    found = {(a["onset"], a["description"]) for a in mne.read_annotations(tmp_path / "b.edf")}
    assert found == {(1.5, "Anfall ü"), (2, "BAD chewing"), (2, "EDGE boundary")}


@pytest.mark.parametrize(("name", "tolerance"), [("b.edf", 1e-4), ("b.bdf", 1e-6)])
def test_written_files_open_in_mne_without_the_patient(pial, edf, tmp_path, name, tolerance):
    pial("convert", edf, "-o", tmp_path / name)
    raw = mne.io.read_raw(tmp_path / name)
    for ours, theirs in zip(read_back(pial, edf)[1], raw.get_data(), strict=True):
        assert_close(ours, theirs, tolerance)
    assert list(raw.annotations.description) == ["Anfall ü", "BAD chewing"]
    assert list(raw.annotations.duration) == [0, 2]
    assert b"Secret" not in (tmp_path / name).read_bytes()


@pytest.mark.parametrize(("rate", "samples"), [(512, 1280), (1000, 997), (600.615, 3001)])
def test_any_rate_and_length_can_be_written(pial, tmp_path, rate, samples):
    values = np.random.default_rng(0).normal(0, 1e-5, (2, samples))
    np.save(tmp_path / "a.npy", values)
    pial(
        "convert", tmp_path / "a.npy", "--as", "recording", "--rate", rate, "-o", tmp_path / "b.edf"
    )
    raw = mne.io.read_raw_edf(tmp_path / "b.edf")
    assert raw.info["sfreq"] == pytest.approx(rate, rel=1e-8)
    assert_close(raw.get_data(reject_by_annotation="omit"), values, 1e-4)


def test_cut_off_files(pial, edf):
    whole = edf.read_bytes()
    record = (len(whole) - 6 * 256) // 10
    edf.write_bytes(whole[:-100])
    assert "9 of 10 records" in pial.refuses("info", edf)
    assert pial("info", edf, "--partial")["samples"] == 1800
    edf.write_bytes(whole[:-record])
    assert "may be cut off" in pial("info", edf)["warnings"][0]
    edf.write_bytes(whole[:236] + b"-1      " + whole[244:-100])
    assert pial("info", edf)["samples"] == 1800


def test_damage(pial, edf):
    assert_survives_damage(pial, edf)


def test_public_files_give_the_samples_of_mne(pial, data, tmp_path):
    for name in "test.bdf", "test_bdf_stim_channel.bdf", "bv_export_edfplus.edf":
        (tmp_path / name).symlink_to(data / "formats" / "edf" / name)
        theirs = mne.io.read_raw(tmp_path / name).get_data()
        np.testing.assert_allclose(read_back(pial, tmp_path / name)[1], theirs, atol=1e-12)


def with_gap(path, kind=b"EDF+D"):
    """The last record starts at 12 s in place of 9 s, and a tone sounds in between."""
    notes = [edfio.EdfAnnotation(time, None, "tone") for time in (8.5, 9.25, 9.75)]
    signal = edfio.EdfSignal(wave(200), 200, label="G1", prefiltering="HP:10s LP:0.07kHz")
    edfio.Edf([signal], annotations=notes).write(path)
    content = path.read_bytes().replace(b"EDF+C", kind)
    late = b"+9\x14\x14\x00+9.25\x14tone\x14\x00+9.75"
    assert late in content
    path.write_bytes(content.replace(late, b"+12\x14\x14\x00+10\x14tone\x14\x00+12.75"))
    return path


@pytest.mark.parametrize("kind", [b"EDF+D", b"EDF+C"])
def test_a_mark_in_a_gap_is_left_out_whatever_the_file_calls_itself(pial, tmp_path, kind):
    summary = pial("convert", with_gap(tmp_path / "a.edf", kind), "-o", tmp_path / "b.edf")
    assert "3000 ms at 9000 ms" in summary["notes"][-1]
    found = [(a["onset"], a["description"]) for a in mne.read_annotations(tmp_path / "b.edf")]
    assert found == [(8.5, "tone"), (9, "EDGE boundary"), (9.75, "tone")]


def test_a_record_without_a_time_may_hide_a_gap(pial, tmp_path):
    path = with_gap(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes().replace(b"+3\x14\x14", bytes(4)))
    assert "1 record states no time" in pial("info", path)["warnings"][0]


def test_filters_in_kilohertz_and_as_time_constants(pial, tmp_path):
    summary = pial("info", with_gap(tmp_path / "a.edf"))
    assert summary["lowpass_hz"] == pytest.approx(70)
    assert summary["highpass_hz"] == pytest.approx(1 / (20 * np.pi))


@pytest.mark.parametrize(("name", "rate"), [("b.edf", 1e12), ("b.edf", 1e-9), ("b_raw.fif", 1e60)])
def test_a_rate_that_a_header_cannot_state_is_refused(pial, tmp_path, name, rate):
    np.save(tmp_path / "a.npy", np.zeros((2, 9)))
    words = ["--as", "recording", "--rate", rate, "-o", tmp_path / name]
    assert "cannot state" in pial.refuses("convert", tmp_path / "a.npy", *words)
