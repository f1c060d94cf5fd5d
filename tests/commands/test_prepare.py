"""`prepare` against MNE-Python, and against what must hold by itself."""

import edfio
import mne
import numpy as np
import pytest
from recordings import assert_close
from sklearn.covariance import ledoit_wolf_shrinkage

mne.set_log_level("ERROR")

RATE = 256
NAMES = ["A1", "A2", "A3", "A4", "B1", "B2"]


def signals(seconds=60, seed=0):
    """In µV: noise, an offset, the mains, and artefacts in two trials."""
    random = np.random.default_rng(seed)
    values = random.normal(0, 10, (len(NAMES), seconds * RATE)) + random.normal(0, 90, (6, 1))
    values += 20 * np.sin(2 * np.pi * 50 * np.arange(seconds * RATE) / RATE)
    values[1, 10 * RATE + 30 : 10 * RATE + 60] += 900
    values[4, 22 * RATE + 30 : 22 * RATE + 60] -= 900
    return values


@pytest.fixture(scope="module")
def edf(tmp_path_factory):
    path = tmp_path_factory.mktemp("prepare") / "raw.edf"
    marks = [(t + 0.003, None, "tone" if t % 4 else "flash") for t in range(0, 60, 2)]
    edfio.Edf(
        [
            edfio.EdfSignal(row, RATE, label=name, physical_dimension="uV")
            for name, row in zip(NAMES, signals(), strict=True)
        ],
        annotations=[edfio.EdfAnnotation(*mark) for mark in [*marks, (33.9, 0.5, "BAD_move")]],
    ).write(path)
    return path


@pytest.fixture
def raw(edf):
    return mne.io.read_raw_edf(edf, preload=True)


@pytest.fixture
def prepared(pial, tmp_path):
    def run(*words):
        pial("prepare", *words, "-o", tmp_path / "out.npy")
        return np.load(tmp_path / "out.npy")

    return run


def epochs_of(raw, name, **settings):
    events, codes = mne.events_from_annotations(raw)
    return mne.Epochs(raw, events, {name: codes[name]}, -0.2, 0.5, preload=True, **settings)


@pytest.mark.parametrize("band", [(1, 40), (0.1, 0), (0, 30), (70, 120), (8.5, 12.5)])
def test_bands_are_those_of_mne(prepared, edf, raw, band):
    expected = raw.filter(band[0] or None, band[1] or None).get_data()
    assert_close(prepared(edf, "--band", "{},{}".format(*band)), expected, 1e-10)


def test_notches_are_those_of_mne(prepared, edf, raw):
    expected = raw.notch_filter([50, 100]).filter(1, 110).get_data()
    assert_close(prepared(edf, "--notch", "100,50", "--band", "1,110"), expected, 1e-10)


def test_average_and_covariance_from_edf_with_annotations(pial, edf, raw, tmp_path):
    raw.notch_filter(50).filter(1, 40).set_eeg_reference("average")
    epochs = epochs_of(raw, "tone", baseline=(-0.2, 0), reject={"eeg": 300e-6})
    steps = "--notch 50 --band 1,40 --reference average --baseline -200,0 --reject 300"
    outputs = ["-o", tmp_path / "a-ave.fif", "--covariance", tmp_path / "n-cov.fif"]
    summary = pial("prepare", edf, "--event", "tone,flash", *steps.split(), *outputs)
    assert summary["rejected_for"] == {"outside": 1, "bad_span": 1, "amplitude": 2}
    assert (summary["trials"], summary["rejected"]) == (26, 4)
    tone, flash = mne.read_evokeds(tmp_path / "a-ave.fif")
    assert (tone.comment, tone.nave, flash.nave) == ("tone", len(epochs), 14)
    assert_close(tone.times, epochs.times)
    assert_close(tone.data, epochs.average().data)

    pial("prepare", edf, "--event", "tone", *steps.split(), *outputs)
    expected = mne.compute_covariance(epochs, tmin=-50 / RATE - 1 / RATE, tmax=0)
    found = mne.read_cov(tmp_path / "n-cov.fif")
    assert_close(found.data, expected.data)
    assert found["nfree"] == expected["nfree"]


def test_public_recording_gives_the_average_of_mne(pial, data, tmp_path):
    path = data / "eeg-raw" / "test_raw.set"
    raw = mne.io.read_raw_eeglab(path, preload=True)
    raw.notch_filter(60).filter(1, 30).set_eeg_reference("average")
    expected = epochs_of(raw, "square", baseline=(-0.2, 0), reject={"eeg": 120e-6}).average()
    steps = "--event square --notch 60 --band 1,30 --reference average --baseline -200,0"
    summary = pial("prepare", path, *steps.split(), "--reject", 120, "-o", tmp_path / "a-ave.fif")
    (found,) = mne.read_evokeds(tmp_path / "a-ave.fif")
    assert summary["trials"] == found.nave == expected.nave < 80
    assert found.ch_names == expected.ch_names
    assert_close(found.data, expected.data)


def test_single_trials_and_their_later_average(pial, prepared, edf, raw, tmp_path):
    epochs = epochs_of(raw.filter(1, 40), "tone", baseline=None)
    steps = [edf, "--event", "tone", "--band", "1,40"]
    assert_close(prepared(*steps, "--single-trials"), epochs.get_data())
    pial("prepare", edf, "--event", "tone,flash", "--band", "1,40", "-o", tmp_path / "t-epo.fif")
    assert_close(mne.read_epochs(tmp_path / "t-epo.fif")["tone"].get_data(), epochs.get_data())
    assert_close(prepared(tmp_path / "t-epo.fif", "--event", "tone"), epochs.average().data)
    assert pial("prepare", edf, "--event", "tone+flash")["conditions"][0]["trials"] == 28


def test_events_of_a_trigger_channel_and_of_a_file(prepared, tmp_path):
    trigger = np.zeros((1, 60 * RATE))
    for k in range(1, 20):
        trigger[0, k * 700 : k * 700 + 5] = 1 + k % 2
    info = mne.create_info([*NAMES, "STI 014"], RATE, ["eeg"] * 6 + ["stim"])
    raw = mne.io.RawArray(np.vstack([signals() * 1e-6, trigger]), info, first_samp=1234)
    raw.save(tmp_path / "a_raw.fif")
    events = mne.find_events(raw)
    mne.write_events(tmp_path / "a-eve.fif", events[:9])
    for listed, words in (events, []), (events[:9], ["--events", tmp_path / "a-eve.fif"]):
        expected = mne.Epochs(raw, listed, 2, baseline=None).average().data
        assert_close(prepared(tmp_path / "a_raw.fif", "--event", 2, *words), expected)


def test_bad_spans_of_the_recording_and_of_the_events_file_both_count(pial, edf, tmp_path):
    rows = ["onset\tduration\ttrial_type", "5\t0\tgo", "9\t0\tgo", "34\t0\tgo", "9.1\t1\tBAD_x"]
    (tmp_path / "a_events.tsv").write_text("\n".join(rows) + "\n")
    summary = pial("prepare", edf, "--event", "go", "--events", tmp_path / "a_events.tsv")
    assert (summary["trials"], summary["rejected_for"]) == (1, {"bad_span": 2})


def test_nothing_crosses_a_break(pial, prepared, tmp_path):
    values = signals() * 1e-6
    values[:, 30 * RATE :] += 1e-2
    raw = mne.io.RawArray(values, mne.create_info(NAMES, RATE, "eeg"))
    raw.set_annotations(mne.Annotations([30, 29.9, 40], 0, ["EDGE boundary", "tone", "tone"]))
    raw.save(tmp_path / "a_raw.fif", fmt="double")
    found = prepared(tmp_path / "a_raw.fif", "--band", "1,40")
    assert_close(found, raw.filter(1, 40).get_data(), 1e-9)
    halved = prepared(tmp_path / "a_raw.fif", "--resample", RATE / 2)
    assert np.abs(halved[:, : 15 * RATE]).max() < 2e-3 < halved[:, 15 * RATE :].min()
    assert pial("prepare", tmp_path / "a_raw.fif", "--event", "tone")["rejected_for"] == {
        "break": 1
    }


@pytest.mark.parametrize("rate", [250, 300, 1500])
def test_resampling_keeps_the_band_and_stops_aliases(prepared, tmp_path, rate):
    time = np.arange(8000) / 1000
    np.save(tmp_path / "a.npy", np.sin(2 * np.pi * np.outer([95, 190], time)))
    found = prepared(tmp_path / "a.npy", "--rate", 1000, "--resample", rate)
    expected = np.sin(2 * np.pi * np.outer([95, 190], np.arange(8 * rate) / rate))
    expected[1] *= rate > 1000
    assert_close(found[:, 50:-50], expected[:, 50:-50], 1e-4)


def test_references(pial, prepared, edf, raw):
    values = raw.get_data()
    assert_close(prepared(edf, "--reference", "B1,b2"), values - values[4:].mean(0))
    assert_close(
        prepared(edf, "--reference", "bipolar"), values[[0, 1, 2, 4]] - values[[1, 2, 3, 5]]
    )
    found = prepared(edf, "--reference", "average", "--bad", "A1")
    assert_close(found, np.vstack([values[0], values[1:] - values[1:].mean(0)]))
    assert "not among" in pial.refuses("prepare", edf, "--reference", "Cz")


def test_dead_channels_and_gaps_spoil_nothing_else(pial, prepared, tmp_path):
    values = signals() * 1e-6
    clean = mne.filter.filter_data(values[2:], RATE, 2, 40)
    values[0], values[1], values[2, 9000] = np.nan, 0, np.nan
    np.save(tmp_path / "a.npy", values)
    words = [tmp_path / "a.npy", "--rate", RATE, "--band", "2,40", "--reference", "average"]
    assert "marked bad: 0, 1" in pial("prepare", *words)["warnings"][0]
    found = prepared(*words)[2:]
    whole = np.isfinite(found).all(0)
    assert 400 < (~whole).sum() < 450
    assert_close(found[:, whole], (clean - clean.mean(0))[:, whole])


def test_a_window_of_a_continuous_recording(prepared, edf, raw):
    values = raw.filter(1, 40).get_data()[:, 10 * RATE : 20 * RATE + 1]
    found = prepared(edf, "--band", "1,40", "--window", "10000,20000", "--baseline", "10000,11000")
    assert_close(found, values - values[:, : RATE + 1].mean(1, keepdims=True))


def test_covariances_of_continuous_noise(pial, tmp_path):
    random = np.random.default_rng(1)
    values = (
        (np.eye(20) + 0.1) @ random.normal(size=(20, 400)) * np.geomspace(1e-13, 1, 20)[:, None]
    )
    values -= values[:, :200].mean(1, keepdims=True)
    np.save(tmp_path / "a.npy", values)
    found = {}
    for method in "empirical", "diagonal", "shrunk":
        words = ["--covariance", tmp_path / "c.npy", "--covariance-method", method]
        summary = pial("prepare", tmp_path / "a.npy", *words)
        found[method] = np.load(tmp_path / "c.npy") / np.outer(*[values.std(1, ddof=1)] * 2)
    share, correlations = summary["shrinkage"], np.corrcoef(values)
    assert share == pytest.approx(ledoit_wolf_shrinkage(values.T / values.std(1)), rel=0.03)
    assert_close(found["empirical"], correlations)
    assert_close(found["diagonal"], np.eye(20))
    assert_close(found["shrunk"], (1 - share) * correlations + share * np.eye(20))


def test_threads_do_not_change_the_result(prepared, edf):
    words = [edf, "--event", "tone", "--band", "1,40", "--resample", 100, "--reference", "average"]
    assert np.array_equal(prepared(*words, "--threads", 1), prepared(*words, "--threads", 3))


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("--event beep", 1, '"tone" (15)'),
        ("--event tone --reject 1", 1, "no trial is left"),
        ("--event tone --reject mag=4000", 1, "none of the channels"),
        ("--event tone --reject loud", 2, "positive number"),
        ("--event tone --baseline -900,0", 1, "within the window"),
        ("--event tone --window 0,99000", 1, "further than the recording"),
        ("--band 1,128", 1, "holds nothing from 128 Hz"),
        ("--band 40,1", 2, "ends before it starts"),
        ("--notch 200", 1, "notch at 200 Hz"),
        ("--reject 100", 2, "without --event"),
    ],
)
def test_wrong_calls_name_their_cause(pial, edf, words, status, cause):
    assert cause in pial.refuses("prepare", edf, *words.split(), status=status)


def test_a_gap_in_an_edf_file_parts_filters_trials_and_windows(pial, prepared, tmp_path):
    values = np.random.default_rng(0).normal(0, 10, (len(NAMES), 20 * RATE))
    values[:, 10 * RATE :] += 500
    path = tmp_path / "gap.edf"
    edfio.Edf(
        [
            edfio.EdfSignal(row, RATE, label=name, physical_dimension="uV")
            for name, row in zip(NAMES, values, strict=True)
        ],
        annotations=[edfio.EdfAnnotation(time, None, "tone") for time in (4, 9.8)],
    ).write(path)
    stored = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(10, 20):
        stored = stored.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 50))
    path.write_bytes(stored)
    low = prepared(path, "--band", "0,30")
    assert abs(low[:, : 10 * RATE]).max() < 60e-6 and low[:, 10 * RATE :].min() > 440e-6
    slow = prepared(path, "--resample", RATE // 2)
    assert abs(slow[:, : 5 * RATE]).max() < 60e-6 and slow[:, 5 * RATE :].min() > 440e-6
    summary = pial("prepare", path, "--event", "tone")
    assert summary["trials"] == 1 and summary["rejected_for"] == {"break": 1}
    (tmp_path / "events.tsv").write_text("onset\tduration\ttrial_type\n12\t0\ttone\n")
    summary = pial("prepare", path, "--events", tmp_path / "events.tsv", "--event", "tone")
    assert "by the clock" in summary["warnings"][0]
    rows = [f"{name}\t{10 * i}\t{i * i}\t60" for i, name in enumerate(NAMES)]
    (tmp_path / "contacts.tsv").write_text("\n".join(["name\tx\ty\tz", *rows]))
    (tmp_path / "sources.txt").write_text("0 0 50\n20 5 45\n40 10 50\n")
    geometry = ["--model", "infinite", "--sources", tmp_path / "sources.txt", "--kind", "ecog"]
    call = ["localize", path, *geometry, "--sensors", tmp_path / "contacts.tsv"]
    assert any(
        "break at 10000 ms" in text for text in pial(*call, "--window", "9000,11000")["warnings"]
    )


def test_bipolar_channels_take_no_other_reference(pial, edf, tmp_path):
    pial("prepare", edf, "--reference", "bipolar", "-o", tmp_path / "pairs.h5")
    for reference in ("average", "bipolar"):
        assert "A1-A2" in pial.refuses("prepare", tmp_path / "pairs.h5", "--reference", reference)
