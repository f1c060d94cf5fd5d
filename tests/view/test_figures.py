"""Figures show the result where it is, in each format."""

import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from PIL import Image


@pytest.fixture(scope="module")
def demo(pial, tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures") / "demo"
    pial("demo", folder)
    return folder


def pixels(path):
    return np.asarray(Image.open(path).convert("RGB")).astype(int)


def warm(image):
    """Where the upper part of the sequential colour scale is."""
    return (image[..., 0] > 140) & (image[..., 0] - image[..., 2] > 60)


def test_a_source_on_the_left_is_drawn_on_the_left(pial, demo, tmp_path):
    words = ["convert", demo / "estimate.h5", "--surface", "inflated", "-o", tmp_path / "map.png"]
    shown = {}
    for view in ("left", "right", "above"):
        pial(*words, "--views", view)
        shown[view] = warm(pixels(tmp_path / "map.png"))[:740, :1350]
    assert shown["left"].any()
    assert not shown["right"].any()
    assert np.nonzero(shown["above"])[1].max() < 675


def test_the_colour_scale_grows_evenly_lighter(pial, demo, tmp_path):
    pial("convert", demo / "estimate.h5", "-o", tmp_path / "map.png")
    column = pixels(tmp_path / "map.png")[72:520, 1370]
    bar = column[column.min(axis=1) < 200][2:-2] / 255
    lightness = np.cbrt(((bar + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722])
    assert len(bar) > 300
    assert np.corrcoef(lightness, np.arange(len(bar)))[0, 1] < -0.995


@pytest.mark.parametrize(
    "name", ["map", "frames", "dipoles", "waveforms", "butterfly", "topography"]
)
def test_each_figure_of_an_estimate_in_each_format(pial, demo, tmp_path, name):
    png, svg, pdf = (tmp_path / f"figure.{ending}" for ending in ("png", "svg", "pdf"))
    pial(
        "convert",
        demo / "estimate.h5",
        "--figure",
        f"{name},{name},{name}",
        "--times",
        "7900,7950",
        "-o",
        png,
        "-o",
        svg,
        "-o",
        pdf,
    )
    image = pixels(png)
    assert (image.min(axis=2) < 250).mean() > 0.02
    edges = [image[:2], image[-2:], image[:, :2], image[:, -2:]]
    assert all((edge == 255).all() for edge in edges), "something is cut off"
    assert ET.parse(svg).getroot().tag.endswith("svg")
    assert pdf.read_bytes().startswith(b"%PDF")


def test_the_other_results_have_figures(pial, demo, tmp_path):
    geometry = ["--head", demo / "head.geom", "--model", "infinite", "--sources", "grid:12"]
    geometry += ["--sensors", demo / "electrodes.tsv", "--kind", "ecog"]
    calls = [
        ["forward", *geometry],
        ["conditioning", *geometry],
        [
            "resolution",
            *geometry,
            "--method",
            "mne",
            "--metric",
            "spread",
            "-o",
            tmp_path / "all.tsv",
        ],
        ["spectrum", demo / "response.edf"],
        ["head", "--head", demo / "head.geom"],
    ]
    for call in calls:
        pial(*call, "-o", tmp_path / "figure.png")
        assert (pixels(tmp_path / "figure.png").min(axis=2) < 250).mean() > 0.02, call[0]


def test_a_figure_that_does_not_suit_is_refused_with_those_that_do(pial, demo, tmp_path):
    words = ["convert", demo / "estimate.h5", "-o", tmp_path / "figure.png"]
    assert "These can: map" in pial.refuses(*words, "--figure", "counts", status=2)
    assert "Choose times" in pial.refuses(*words, "--times", "5")
    assert not list(tmp_path.iterdir())


def test_a_name_is_no_markup_in_an_svg(pial, tmp_path):
    (tmp_path / "signals.csv").write_text(
        "<b>G1</b>,G2,G3\n" + "1e-6,2e-6,0\n3e-6,-1e-6,1e-6\n" * 20
    )
    (tmp_path / "contacts.tsv").write_text(
        "name\tx\ty\tz\n<b>G1</b>\t0\t0\t74\nG2\t30\t0\t65\nG3\t0\t30\t65\n"
    )
    (tmp_path / "points.txt").write_text("0 0 70 0 0 1\n")
    said = pial(
        *(
            "localize",
            tmp_path / "signals.csv",
            "--sensors",
            tmp_path / "contacts.tsv",
            "--kind",
            "ecog",
        ),
        *("--origin", "0,0,0", "--radii", "75,80,85", "--sources", tmp_path / "points.txt"),
        *("--method", "dipole-scan", "--figure", "waveforms", "-o", tmp_path / "figure.svg"),
    )
    assert said["peaks"][0]["nearest_channel"] == "<b>G1</b>"
    assert not re.search("<b>", (tmp_path / "figure.svg").read_text())
    assert ET.parse(tmp_path / "figure.svg")


def test_the_frames_of_a_beamformer_show_the_moment_of_its_waveform(pial, demo, tmp_path):
    pial(
        "convert", demo / "estimate.h5", "-o", tmp_path / "values.npy", "-o", tmp_path / "peaks.tsv"
    )
    peak = np.genfromtxt(tmp_path / "peaks.tsv", names=True, delimiter="\t", ndmin=1)[0]
    row = np.load(tmp_path / "values.npy")[int(peak["source"])]
    assert 1e9 * np.abs(row).max() == pytest.approx(abs(peak["moment_nAm"]), rel=1e-3)


def test_a_difference_says_so_and_is_drawn_about_zero(pial, demo, tmp_path):
    call = ["resolution", "--head", demo / "head.geom", "--model", "infinite", "--kind", "ecog"]
    call += ["--sources", "grid:12", "--sensors", demo / "electrodes.tsv", "--metric", "peak-error"]
    pial(*call, "--versus", "method=sloreta", "-o", tmp_path / "less.h5")
    pial("convert", tmp_path / "less.h5", "-o", tmp_path / "less.png")
    assert (
        b"Point spread of mne, less that with method=sloreta" in (tmp_path / "less.h5").read_bytes()
    )
    foot = pixels(tmp_path / "less.png")[380:400, 1370]
    assert (foot[:, 2] > foot[:, 0] + 60).all() and (foot[:, 1] > foot[:, 0]).all()


def test_a_studys_curves_and_the_count_of_dipoles(pial, demo, tmp_path):
    geometry = ["--head", demo / "head.geom", "--model", "infinite", "--sources", "grid:12"]
    geometry += ["--sensors", demo / "electrodes.tsv", "--kind", "ecog"]
    curves, counts = tmp_path / "curves.png", tmp_path / "counts.png"
    pial("study", "sweep", *geometry, "--snr", "10,0.1", "--trials", 20, "-o", curves)
    image = pixels(curves)
    blue = image[..., 2] - image[..., 0] > 100
    first_panel = blue[: len(blue) // 3, : blue.shape[1] // 2]
    rows, columns = np.nonzero(first_panel)
    assert np.corrcoef(rows, columns)[0, 1] > 0.5  # fewer are missed as the signal grows

    samples = ["--baseline", "0,7800", "--window", "7800,8100"]
    tracking = ["--method", "particles", "--particles", 500, "--figure", "counts"]
    pial("localize", demo / "response.edf", *geometry, *samples, *tracking, "-o", counts)
    image = pixels(counts)
    active = np.ptp(image[len(image) // 2], axis=1) > 50
    start, middle = np.array_split(active, 6)[:4:3]
    assert not start.any() and middle.mean() > 0.5
