"""Sensors that come in another frame give the gains of those that need no moving."""

import nibabel
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

HEADINGS = {".csv": "name,x,y,z", ".fcsv": "# CoordinateSystem = 0\n# columns = label,x,y,z"}


def forward(pial, folder, head, places, *words, ending=".csv"):
    sensors, gain = folder / f"sensors{ending}", folder / "gain.npy"
    rows = [f"G{i},{x:.9f},{y:.9f},{z:.9f}" for i, (x, y, z) in enumerate(places)]
    sensors.write_text("\n".join([HEADINGS[ending], *rows, ""]))
    call = ["--head", head, "--sensors", sensors, "--kind", "ecog", "--vertices", 200]
    summary = pial("forward", *call, "--sources", "grid:25", "-o", gain, *words)
    return np.load(gain), " ".join(summary["notes"])


def assert_alike(found, expected):
    assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize("said", ["as it stands", "in reverse"])
def test_a_transform_without_frames_is_applied_the_way_that_fits(pial, tmp_path, said):
    pial("demo", tmp_path / "demo")
    head = tmp_path / "demo" / "head.geom"
    places = np.loadtxt(tmp_path / "demo" / "electrodes.tsv", skiprows=1, usecols=(1, 2, 3))
    away = np.eye(4)
    away[:3] = np.c_[Rotation.from_rotvec([0.2, 0.3, 0.4]).as_matrix(), [0.02, -0.03, 0.025]]
    np.savetxt(tmp_path / "trans.txt", away if said == "in reverse" else np.linalg.inv(away))
    moved = places @ away[:3, :3].T + away[:3, 3]
    gain, notes = forward(pial, tmp_path, head, moved, "--trans", tmp_path / "trans.txt")
    assert f"applied {said}" in notes
    assert_alike(gain, forward(pial, tmp_path, head, places)[0])


def test_contacts_in_the_scanners_frame_are_moved_to_the_surfaces(pial, data, tmp_path):
    subject = data / "ecog-patient" / "subject"
    places = np.loadtxt(subject.parent / "electrodes.tsv", skiprows=1, usecols=(1, 2, 3))[:40]
    header = nibabel.load(subject / "mri" / "brain.mgz").header
    offset = (header.get_vox2ras() @ np.linalg.inv(header.get_vox2ras_tkr()))[:3, 3]
    gain, notes = forward(pial, tmp_path, subject, places + offset, ending=".fcsv")
    assert f"moved by {np.linalg.norm(offset):.1f} mm" in notes
    assert_alike(gain, forward(pial, tmp_path, subject, places)[0])
