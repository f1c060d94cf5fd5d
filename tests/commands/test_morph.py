"""Carrying estimates between subjects, against MNE-Python."""

import mne
import numpy as np
import pytest
from made_subject import make_subject, spiral
from numpy.testing import assert_allclose

mne.set_log_level("error")


@pytest.fixture(scope="module")
def subjects(tmp_path_factory):
    folder = tmp_path_factory.mktemp("subjects")
    for name, count, twist in ("first", 3000, 0.4), ("second", 2000, -0.3), ("common", 2500, 0):
        make_subject(folder / name, count, twist, bem=False)
    return folder


def noise(path, subject, count, samples=19, step=9):
    vertices = np.arange(0, count, step)
    values = np.random.default_rng(count).normal(size=(2 * len(vertices), samples))
    estimate = mne.SourceEstimate(1e-9 * values, [vertices, vertices], -0.01, 0.002, subject)
    estimate.save(path)
    return estimate


def by_mne(estimate, subjects, target, vertices, smooth=None):
    morph = mne.compute_source_morph(
        estimate,
        estimate.subject,
        target,
        subjects_dir=subjects,
        spacing=vertices,
        smooth=smooth,
        warn=False,
    )
    return morph.apply(estimate).data


@pytest.mark.parametrize("smooth", [None, 1, 12])
def test_it_agrees_with_mne(pial, subjects, tmp_path, smooth):
    estimate = noise(tmp_path / "in", "first", 3000)
    words = ["--smooth", smooth] if smooth else []
    pial(
        "morph",
        tmp_path / "in-lh.stc",
        "--from-subject",
        subjects / "first",
        "--to-subject",
        subjects / "common",
        "--spacing",
        "ico3",
        *words,
        "-o",
        tmp_path / "out.stc",
    )
    ours = mne.read_source_estimate(tmp_path / "out")
    assert ours.shape == (1284, 19)
    assert_allclose(ours.times, estimate.times, atol=1e-8)
    theirs = by_mne(estimate, subjects, "common", ours.vertices, smooth)
    assert np.linalg.norm(ours.data - theirs) < 0.01 * np.linalg.norm(theirs)


def test_a_group_average_meets_at_the_registered_place(pial, subjects, tmp_path):
    goal = np.array([0.6, 0, 0.8])
    for name, count, height in ("first", 3000, 1), ("second", 2000, -3):
        sphere = mne.read_surface(subjects / name / "surf" / "rh.sphere.reg")[0] / 100
        bump = height * np.exp(-4 * np.linalg.norm(sphere - goal, axis=1) ** 2)
        mne.SourceEstimate(np.r_[0 * bump, bump][:, None], [np.arange(count)] * 2, 0, 0.001).save(
            tmp_path / name
        )
    result = pial(
        "morph",
        tmp_path / "first-lh.stc",
        tmp_path / "second-rh.stc",
        "--from-subject",
        f"{subjects}/first,{subjects}/second",
        "--to-subject",
        subjects / "common",
        "--absolute",
        "--smooth",
        "nearest",
        "-o",
        tmp_path / "mean.h5",
    )
    peak = result["peaks"][0]
    assert peak["hemisphere"] == "right" and peak["value"] == pytest.approx(2, rel=0.03)
    assert peak["vertex"] == np.argmax(spiral(2500)[0] @ goal)
    assert peak["region"].startswith("ctx-rh") and "mni_mm" in peak
    again = pial(
        "morph", tmp_path / "mean.h5", "--from-subject", subjects / "common", "--smooth", 20
    )
    assert 1 < again["peaks"][0]["value"] < 0.9 * peak["value"]
    assert "do not belong together" in pial.refuses(
        "morph", tmp_path / "mean.h5", "--from-subject", subjects / "first"
    )


def test_what_does_not_belong_together_is_refused(pial, subjects, tmp_path):
    noise(tmp_path / "in", "first", 3000)
    noise(tmp_path / "short", "first", 3000, samples=5)
    words = ["morph", tmp_path / "in-lh.stc", "--to-subject", subjects / "common"]
    assert "do not belong together" in pial.refuses(*words, "--from-subject", subjects / "second")
    assert "sphere.reg" in pial.refuses(*words, "--from-subject", tmp_path)
    assert "different times" in pial.refuses(
        *words, tmp_path / "short-lh.stc", "--from-subject", subjects / "first"
    )
    assert "--from-subject" in pial.refuses(*words, status=2)


def test_a_patient_goes_to_the_template(pial, data, tmp_path):
    for name in "subject", "template":
        (tmp_path / name).symlink_to(data / "ecog-patient" / name)
    estimate = noise(tmp_path / "in", "subject", 109000, samples=2, step=25)
    pial(
        "morph",
        tmp_path / "in-lh.stc",
        "--from-subject",
        tmp_path / "subject",
        "--to-subject",
        tmp_path / "template",
        "-o",
        tmp_path / "out.stc",
    )
    ours = mne.read_source_estimate(tmp_path / "out")
    theirs = by_mne(estimate, tmp_path, "template", [np.arange(10242)] * 2)
    assert np.corrcoef(ours.data.ravel(), theirs.ravel())[0, 1] > 0.999
