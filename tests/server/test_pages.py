"""The application and the report, used in headless Chromium as a person would."""

import io
import subprocess

import matplotlib.image
import numpy as np
import pytest
from browser import chromium, require_front_end, serve, visit
from playwright.sync_api import expect
from stimulation import GEOMETRY, MARKUP, SOURCE_MM, words_of, write_case

SCAN = {"kind": "ecog", "method": "dipole-scan"}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def folder(tmp_path):
    write_case(tmp_path)
    return tmp_path


@pytest.fixture
def page(pial, browser, folder):
    with serve(pial, folder) as server, visit(browser, server.address) as page:
        yield page


def fill(page, options):
    for name, value in options.items():
        control = page.locator(f"#field-{name}")
        control.evaluate("control => control.closest('details')?.setAttribute('open', '')")
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def drawn(page, title):
    result = page.locator(".result[aria-busy=false]", has=page.locator("h2", has_text=title))
    expect(result).to_be_visible()
    return result


def pixels(page, canvas):
    picture = page.screenshot(clip=canvas.bounding_box(), full_page=True)
    return matplotlib.image.imread(io.BytesIO(picture))[..., :3]


def colored_pixels(page, canvas):
    return int((np.ptp(pixels(page, canvas), axis=2) > 0.3).sum())


def test_from_an_empty_page_to_an_export(pial, page, folder):
    for name, file in {"recording": "voltage.csv", **GEOMETRY}.items():
        press(page, f"Browse for {name}")
        press(page, file)
        expect(page.locator(f"#field-{name}")).to_have_value(file)
    fill(page, SCAN | {"orientation": "free"})
    expect(page.locator(".names")).to_contain_text(MARKUP)
    page.get_by_role("checkbox", name="G64").press("Space")
    expect(page.locator("#field-bad")).to_have_value("G64")
    press(page, "Run")
    result = drawn(page, "dipole-scan")

    words = words_of(GEOMETRY | SCAN | {"orientation": "free", "bad": "G64"})
    peak = pial("localize", "voltage.csv", *words, "-o", "typed.tsv", cwd=folder)["peaks"][0]
    assert np.linalg.norm(peak["position_mm"] - SOURCE_MM) < 8
    source, position, *_ = result.locator(".peaks tbody td").all_inner_texts()
    shown = position.split(",")
    assert int(source) == peak["source"]
    assert np.allclose(list(map(float, shown)), peak["position_mm"], atol=0.051)
    expect(result.locator(".peaks")).to_contain_text(MARKUP)
    assert not page.locator("b").count()

    page.get_by_label("Format").select_option(".tsv")
    page.get_by_label("File name").fill("exported.tsv")
    press(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download it").click()
    typed = (folder / "typed.tsv").read_text()
    assert download.value.path().read_text() == (folder / "exported.tsv").read_text() == typed

    fill(page, {"figure": "counts"})
    page.get_by_label("Format").select_option(".png")
    press(page, "Export")
    expect(page.locator(".export")).to_contain_text("--figure counts cannot be drawn")
    fill(page, {"figure": ""})

    line = page.get_by_label("Command line").input_value()
    script = f'pial() {{ "$0" "$@"; }}; {line} -o copied.tsv'
    subprocess.run(["sh", "-c", script, pial.path], check=True, capture_output=True)
    assert (folder / "copied.tsv").read_text() == typed


def test_particles_are_cancelled_rerun_clustered_and_compared(page, folder):
    fill(page, {"recording": "burst.csv", **GEOMETRY, "kind": "ecog", "method": "particles"})
    fill(page, {"baseline": "0,99", "particles": "300000"})
    press(page, "Run")
    expect(page.locator(".status")).to_contain_text("%")
    press(page, "Cancel")
    expect(page.locator(".status")).to_have_text("Cancelled.")
    assert not list(folder.glob("pial-runs/*.h5"))

    fill(page, {"window": "100,129", "particles": "500"})
    press(page, "Run")
    expect(drawn(page, "localize-")).to_contain_text("Number of dipoles")
    press(page, "Cluster again")
    fill(page, {"count": "1"})
    press(page, "Run")
    expect(drawn(page, "cluster-").locator(".peaks tbody tr")).to_have_count(1)
    page.get_by_label("Compare with").select_option("0")
    expect(page.locator(".result[aria-busy=false]")).to_have_count(2)


def test_errors_stand_beside_their_fields_and_dragging_sets_the_window(page, folder):
    (folder / "broken.edf").write_bytes(bytes(range(256)))
    fill(page, {"recording": "broken.edf", **GEOMETRY, **SCAN})
    press(page, "Run")
    expect(page.locator(".status")).to_contain_text("see recording")
    expect(page.locator("#error-recording")).to_contain_text("broken.edf")

    fill(page, {"recording": "burst.csv", "window": "5000,6000"})
    press(page, "Run")
    expect(page.locator("#error-window")).to_be_visible()
    expect(page.locator("#error-recording")).to_be_hidden()

    expect(page.locator(".names")).to_be_visible()
    plot = page.locator(".recording .u-over").first
    width = plot.bounding_box()["width"]
    start, end = ({"x": width * time / 129, "y": 20} for time in (100, 120))
    plot.drag_to(plot, source_position=start, target_position=end)
    expect(page.locator("#field-window")).to_have_value("100,120")
    page.get_by_role("tab", name="Alignment").press("Enter")
    expect(page.locator(".alignment[aria-busy=false] table")).to_contain_text("ecog")


def test_a_report_opens_from_disk_with_nothing_but_itself(pial, browser, folder):
    import nibabel

    require_front_end(pial)
    to_world = np.diag([5.0, 5, 5, 1])
    to_world[:3, 3] = -100
    ball = np.linalg.norm(np.indices((41, 41, 41)) - 20, axis=0) < 16
    nibabel.save(nibabel.Nifti1Image(ball.astype("f4"), to_world), folder / "t1.nii")
    words = words_of(GEOMETRY | {"kind": "ecog", "method": "sloreta", "mri": "t1.nii"})
    stored = "<!--<script>.h5"
    pial("localize", "burst.csv", *words, "--baseline", "0,99", "-o", stored, cwd=folder)
    for path in folder.iterdir():
        if path.name != stored:
            path.unlink()
    report = folder / pial("report", stored, cwd=folder)["report"]

    with visit(browser, report.as_uri()) as page:
        result = drawn(page, stored)
        expect(result).to_contain_text("pial localize burst.csv --sensors electrodes.tsv")
        expect(result).to_contain_text(MARKUP)
        assert not page.locator("b").count()
        brain, slices = result.locator(".stage canvas").all()
        red, green, _ = pixels(page, slices).T
        assert (green > 0.9).mean() > 0.1, "the MRI"
        assert (red > green + 0.2).sum() > 50, "the map on it"
        assert colored_pixels(page, result.locator(".plot canvas").first) > 50
        at_peak = colored_pixels(page, brain)
        page.get_by_label("Time", exact=True).press("Home")
        expect(result.locator("output")).to_have_text("0 ms")
        assert colored_pixels(page, brain) < at_peak - 50
