"""What a report holds, read without a browser."""

import base64
import json
import re
import zlib

import numpy as np
import pytest
from browser import require_front_end
from stimulation import GEOMETRY, words_of, write_case

WORDS = words_of(GEOMETRY | {"kind": "ecog", "method": "mne", "baseline": "0,99"})


@pytest.fixture
def folder(pial, tmp_path):
    require_front_end(pial)
    write_case(tmp_path)
    return tmp_path


def results_of(path):
    text = re.search(r'type="application/json">([^<]*)</script>', path.read_text())[1]
    return json.loads(text)["results"]


def unpack(text, kind):
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), kind)


def test_a_stored_estimate_gives_the_report_of_its_run(pial, folder):
    outputs = ["-o", "run.html", "-o", "a.h5", "-o", "a.npy"]
    run = pial("localize", "burst.csv", *WORDS, *outputs, cwd=folder)
    pial("report", "a.h5", "a.h5", "-o", "stored.html", cwd=folder)
    (direct,), (stored, _) = results_of(folder / "run.html"), results_of(folder / "stored.html")
    assert stored["origin"] == direct["origin"]
    assert stored["summary"]["peaks"] == direct["summary"]["peaks"]
    assert (stored["origin"]["notes"], stored["origin"]["warnings"]) == (
        run["notes"],
        run["warnings"],
    )

    movie, values = stored["estimate"]["movie"], np.load(folder / "a.npy")
    levels = unpack(movie["levels"], "i1").reshape(values.T.shape).T
    assert np.abs(levels - 127 * values / movie["scales"]).max() < 0.501
    signals = np.loadtxt(folder / "burst.csv", delimiter=",", skiprows=1)
    kept = unpack(stored["estimate"]["signals"]["values"], "f4").reshape(64, -1).T
    assert np.allclose(kept, signals - signals[:100].mean(axis=0), rtol=1e-5, atol=1e-12)


def test_a_long_estimate_keeps_its_one_strong_sample(pial, folder):
    names, *rows = (folder / "burst.csv").read_text().splitlines()
    (folder / "long.csv").write_text("\n".join([names, *rows[:100] * 25, rows[115], *rows[:100]]))
    pial("localize", "long.csv", *WORDS, "-o", "long.html", cwd=folder)
    movie = results_of(folder / "long.html")[0]["estimate"]["movie"]
    assert movie["samples_per_frame"] == 2
    assert movie["times_ms"][np.argmax(movie["scales"])] == pytest.approx(2500)


def test_it_refuses_other_files_and_replaces_only_reports(pial, folder):
    assert "estimate or a table is needed" in pial.refuses("report", "skull.off", cwd=folder)
    (folder / "skull.html").write_text("notes")
    assert "is no report" in pial.refuses("report", "skull.off", cwd=folder)


def test_a_beamformers_moments_are_shown_only_where_its_score_is_high(pial, folder):
    pial("localize", "burst.csv", *WORDS, "--method", "lcmv", "-o", "lcmv.html", cwd=folder)
    estimate = results_of(folder / "lcmv.html")[0]["estimate"]
    scores = unpack(estimate["map"], "f4")
    shown = unpack(estimate["movie"]["levels"], "i1").reshape(-1, scores.size).any(axis=0)
    assert estimate["movie"]["gated"] and not shown.all()
    assert scores[shown].min() > scores[~shown].max()
