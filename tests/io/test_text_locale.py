"""A program that embeds the library may have set any locale, and gets the same bytes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

TURKISH = "tr_TR.ISO-8859-9"  # a decimal comma, and I is not the capital of i

HOST = """
import locale, pathlib, sys
import pial

locale.setlocale(locale.LC_ALL, sys.argv[1])
mark = locale.localeconv()["decimal_point"]
assert (mark == ".") == (sys.argv[1] == "C")
points = [(x, y, 70.25 - (x * x + y * y) / 150) for x in (-40.5, 0.5, 40.5) for y in (-40, 0, 40)]
rows = [f"I{i},{x},{y},{z:.2f}" for i, (x, y, z) in enumerate(points)]
pathlib.Path("IN.CSV").write_text("\\n".join(["NAME,X,Y,Z", *rows, ""]))
rows = [f"{k / 250}" + "".join(f",{(i * i + k) % 7}.5e-6" for i in range(9)) for k in range(5)]
heading = ",".join(["TIME", *(f"i{i}" for i in range(9))])
pathlib.Path("signals.csv").write_text("\\n".join([heading, *rows, ""]))
pathlib.Path("a.off").write_text("OFF\\n3 1 0\\n80.5 0 0\\n0 80.5 0\\n0 0 80.5\\n3 0 1 2\\n")
pathlib.Path("move.txt").write_text("1 0 0 1.5\\n0 1 0 2.5\\n0 0 1 3.5\\n0 0 0 1\\n")
for path, outputs in {
    "IN.CSV": ["b.tsv", "b.txt"],
    "signals.csv": ["c.tsv", "c.edf"],
    "a.off": ["d.ply", "d.tri", "d.obj", "d.gii"],
    "move.txt": ["e.txt"],
}.items():
    print(pial.convert(path, output=outputs, quiet=True).summary)
found = pial.localize(
    "signals.csv", sensors="IN.CSV", kind="eeg", model="sphere", sources="grid:22.5", snr=2.5,
    method="mne", threads=2, output=["f.tsv", "f.json", "f.dip", "f.gii"], quiet=True,
)
print(found.summary)
try:
    pial.info("signals.csv", rate=-1.5)
except pial.Error as error:
    print(error)
assert locale.localeconv()["decimal_point"] == mark
"""


def test_the_locale_changes_no_byte(tmp_path):
    command = f"localedef -i tr_TR -f ISO-8859-9 ./{TURKISH}"
    if subprocess.run(command, shell=True, cwd=tmp_path, check=False).returncode:
        pytest.skip("no sources of locales")
    package = Path(__file__).resolve().parents[2] / "python"
    env = os.environ | {"LOCPATH": str(tmp_path), "PYTHONPATH": str(package), "PYTHONUTF8": "1"}
    results = []
    for name in ("C", TURKISH):
        folder = tmp_path / f"under {name}"
        folder.mkdir()
        said = subprocess.check_output([sys.executable, "-c", HOST, name], cwd=folder, env=env)
        results.append({"said": said} | {path.name: path.read_bytes() for path in folder.iterdir()})
    assert b"80.5" in results[0]["said"]
    assert results[0] == results[1]
