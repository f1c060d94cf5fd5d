"""A pytest plugin that keeps, as seeds, the small files that the tests make and give to pial:

PIAL_SEEDS=/tmp/seeds PIAL_DATA=/none PYTHONPATH=fuzz pytest -p gather_seeds tests/io
"""

import hashlib
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

MOST_BYTES = 60_000
FLAGS = {"--partial", "--transpose"}

# The first pattern that fits a file's name gives its target.
TARGETS = {
    "bids": r"sub-.*_(i?eeg|electrodes)\.",
    "brainvision": r"\.vhdr$",
    "ctf": r"\.ds$",
    "edf": r"\.[eb]df$",
    "eeglab": r"\.set$",
    "fiff_geometry": r"(fwd|src|bem|head|trans|cov|fiducials|dig)\.fif",
    "fiff_recording": r"\.fif",
    "gifti": r"\.gii$",
    "mat": r"\.mat$",
    "arrays": r"\.(npy|bin|stc|w)$",
    "volumes": r"\.(nii|hdr|mg[hz])",
    "meshes": r"\.(bnd|obj|off|ply|stl|tri|vtk)$",
    "openmeeg": r"\.(geom|cond)$",
    "positions": r"\.(elc|locs?|bvef|fcsv|sfp|xyz|squids|dip)$",
    "tables": r"\.(txt|csv|tsv|eve|xfm)$",
    "freesurfer": r"",
}


def companions(path: Path) -> list[Path]:
    """The file, and those beside it that a reader may open too."""
    if path.is_dir():
        return sorted(one for one in path.rglob("*") if one.is_file())
    content, stem = path.read_bytes(), re.sub(r"(-[lr]h)?\..*", "", path.name)
    beside = sorted(one for one in path.parent.iterdir() if one.is_file() and one != path)
    return [path] + [
        one
        for one in beside
        if one.name.encode() in content
        or (stem.startswith("sub-") and one.name.startswith("sub-"))
        or (
            one.name.startswith(stem)
            and re.search(r"\.(eeg|vmrk|fdt|img|cond)$|-(lh|rh|\d)\.", one.name)
        )
    ]


def keep(path: Path, options: list[tuple[str, str]]) -> None:
    parts = [("--file", path.name.encode())]
    parts += [(str(one.relative_to(path.parent)), one.read_bytes()) for one in companions(path)]
    parts += [(name, value.encode()) for name, value in options]
    case = b"".join(b"\n@@ %s\n%s" % (name.encode(), content) for name, content in parts)
    if b"\x89HDF\r\n" in case:
        case += b"\n@@ edits\n"
    target = next(name for name, pattern in TARGETS.items() if re.search(pattern, path.name))
    target = "hdf5" if case.endswith(b"@@ edits\n") else target
    if len(case) <= MOST_BYTES and os.fsencode(path.parent) not in case:
        folder = Path(os.environ["PIAL_SEEDS"]) / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / hashlib.sha1(case).hexdigest()[:10]).write_bytes(case)


def options_of(given: list[str]) -> Iterator[tuple[str, str]]:
    words = iter(word for word in given if word != "--json")
    for name in words:
        value = "true" if name in FLAGS else next(words, "")
        yield ("--output", "o-" + Path(value).name) if name == "-o" else (name, value)


def pytest_configure() -> None:
    run = subprocess.run

    def run_and_keep(command: list, **settings: object) -> subprocess.CompletedProcess:
        words = [str(word) for word in command]
        if words[1:2] in (["info"], ["convert"]) and words[2:] and os.path.exists(words[2]):
            keep(Path(words[2]), list(options_of(words[3:])))
        done = run(command, **settings)
        for flag, value in zip(words, words[1:], strict=False):
            if flag == "-o" and os.path.isfile(value):
                keep(Path(value), [])
        return done

    subprocess.run = run_and_keep
