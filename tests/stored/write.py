"""Writes one small file of each kind into a new folder: python write.py PIAL FOLDER.

A folder holds what one format version wrote, and is never written again."""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import mne
import nibabel
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from stimulation import write_ball

STEPS = ["meg", "grid", "simulated"]  # on the way, and not kept
CALLS = """\
convert cortex.off -o surface.h5
convert cortex.off --as sources -o sources.h5
head brain.off,scalp.off --conductivity 0.33,0.01 -o head.h5
convert meg.h5 -o sensors.h5
convert head-trans.fif -o transform.h5
forward --head head.h5 --sources sources.h5 --sensors contacts.tsv --kind ecog -o leadfield.h5
simulate --leadfield leadfield.h5 --source 17 --duration 400 --waveform burst:300,20,20 --snr 30 \
-o simulated.h5
prepare simulated.h5 --events events.tsv --event tone --window -100,0 --covariance covariance.h5
convert simulated.h5 -o recording.h5
localize recording.h5 --leadfield leadfield.h5 --baseline 0,200 --window 280,320 --method sloreta \
-o estimate.h5 --save-filter filter.h5
localize recording.h5 --leadfield leadfield.h5 --baseline 0,200 --window 285,290 \
--method particles --particles 200 -o estimate-of-dipoles.h5
map --head head.h5 -o transfer.h5
spectrum recording.h5 --band 10,60 -o table.h5"""


def write_inputs(pial):
    for name, count, radius in ("cortex", 20, 60), ("brain", 40, 75), ("scalp", 40, 90):
        write_ball(Path(f"{name}.off"), count, radius)
    grid = [(x, y) for y in (-20, 0, 20) for x in (-30, -10, 10, 30)]
    rows = [
        f"G{n}\t{x}\t{y}\t{(72**2 - x * x - y * y) ** 0.5:.1f}" for n, (x, y) in enumerate(grid)
    ]
    Path("contacts.tsv").write_text("\n".join(["name\tx\ty\tz", *rows, ""]))
    Path("events.tsv").write_text("onset\tduration\ttrial_type\n0.11\t0\ttone\n0.22\t0\ttone\n")
    shift = nibabel.affines.from_matvec(np.eye(3), [0.001, 0.002, 0.003])
    mne.write_trans("head-trans.fif", mne.transforms.Transform("head", "mri", shift))

    info = mne.create_info(["MEG 1", "MEG 2", "Cz"], 100, ["mag", "ref_meg", "eeg"])
    info["dev_head_t"] = mne.transforms.Transform("meg", "head", shift)
    for channel in info["chs"][:2]:
        channel["loc"][:] = [0, 0, 0.12, *np.eye(3).ravel()]
    raw = mne.io.RawArray(np.zeros((3, 2)), info)
    marks = {"lpa": [-0.08, 0, 0], "nasion": [0, 0.1, 0], "rpa": [0.08, 0, 0]}
    raw.set_montage(mne.channels.make_dig_montage({"Cz": [0, 0, 0.1]}, **marks, coord_frame="head"))
    raw.set_eeg_reference(projection=True).save("meg-raw.fif")
    subprocess.run([pial, "convert", "meg-raw.fif", "--as", "sensors", "-o", "meg.h5"], check=True)
    subprocess.run([pial, "convert", "contacts.tsv", "-o", "grid.h5"], check=True)
    with h5py.File("meg.h5", "r+") as file, h5py.File("grid.h5") as grid_file:
        grid_file.copy("/", file, "contacts")
        file["bipolar"][2] = 1
        file["compensations"].attrs["count"] = 1
        added = file.create_group("compensations/0")
        added.attrs["grade"] = 3
        added.update(weights=[[0.25]], row_names=["MEG 1"], column_names=["MEG 2"])


def main():
    pial, folder = (Path(word).resolve() for word in sys.argv[1:])
    folder.mkdir()
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        write_inputs(pial)
        for call in CALLS.splitlines():
            subprocess.run([pial, *call.split()], check=True)
        for path in set(Path().glob("*.h5")) - {Path(f"{name}.h5") for name in STEPS}:
            (folder / path).write_bytes(path.read_bytes())


if __name__ == "__main__":
    main()
