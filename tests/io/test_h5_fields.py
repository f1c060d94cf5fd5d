"""A field that is added to a noun must be stored in .h5, or listed here with the reason."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LAYOUTS = {
    "covariance": "pial_covariance",
    "estimate": "pial_estimate peak dipole estimate_extra mri_scan",
    "filter": "pial_filter",
    "head": "pial_head head_domain head_boundary fiducials",
    "leadfield": "pial_leadfield",
    "parts": "mesh length_unit",
    "recording": "pial_recording segment event",
    "sensors": "pial_sensors channel coil_point digitized_point projector compensation",
    "sources": "pial_sources source_set",
    "surface": "pial_surface",
    "table": "pial_table table_column",
    "transfer": "pial_transfer",
    "transform": "pial_transform",
}
NOT_STORED = {
    "pial_estimate": {"filter", "covariance", "covariance_samples"},  # only for the run's checks
    "pial_filter": {"blocks", "mixer"},  # multiplied into `weights`
    "pial_leadfield": {"free"},  # three times the size of the rest
    "pial_recording": {"least_read"},  # a property of the reader
}


def without_comments(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)


@pytest.fixture(scope="module")
def structs():
    """The names of the fields of each struct in a header."""
    found = {}
    for header in (ROOT / "src").rglob("*.h"):
        for tag, body, name in re.findall(
            r"struct (\w*) ?\{([^{}]*)\} ?(\w*);", without_comments(header)
        ):
            found[name or tag] = set(re.findall(r"(\w+)(?:\[\w*\])*[,;]", body)) - {"base"}
    return found


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_field_is_stored(structs, layout):
    code = without_comments(ROOT / f"src/io/h5/{layout}.c")
    named = set(re.findall(r"(?:->|\.|, )(\w+)", code))
    for struct in LAYOUTS[layout].split():
        assert structs[struct] - named - NOT_STORED.get(struct, set()) == set(), struct


def test_every_entry_is_in_the_manual():
    manual = set(
        re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", (ROOT / "docs/h5.md").read_text())))
    )
    for layout in LAYOUTS:
        code = without_comments(ROOT / f"src/io/h5/{layout}.c")
        assert set(re.findall(r'(?:H5|h5)_(?!require)\w+\(\w+, "(\w+)"', code)) - manual == set(), (
            layout
        )
