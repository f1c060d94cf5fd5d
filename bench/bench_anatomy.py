"""Source spaces and morphing beside MNE-Python, and the making of heads."""

from pathlib import Path

import numpy as np
from harness import DATA, run_peer, run_pial, show


def main(folder: Path) -> None:
    patient = DATA / "ecog-patient"
    subject, template = folder / "subject", folder / "template"
    bare = folder / "bare"
    for link in subject, template:
        link.symlink_to(patient / link.name)
    bare.mkdir()
    for part in "surf", "mri":
        (bare / part).symlink_to(subject / part)

    show("check and remesh three surfaces of 10,242 vertices", run_pial("head", subject))
    show("pseudo layers from a cortex", run_pial("head", bare))

    call = ["forward", "--subject", subject, "--sources", "oct6", "--model", "infinite"]
    call += ["--sensors", patient / "electrodes.tsv", "--kind", "ecog", "--atlas", "none"]
    peer = run_peer("mne_anatomy", "sources", folder)
    show("oct6 with patches (pial: and a lead field)", run_pial(*call), "MNE-Python", peer)

    vertices = np.arange(0, 109000, 26)
    for side in "lh", "rh":
        values = np.random.default_rng(0).normal(size=(200, len(vertices)))
        parts = [np.array([0, 1], ">f4"), np.array([len(vertices), *vertices, 200], ">u4")]
        content = b"".join(part.tobytes() for part in [*parts, values.astype(">f4")])
        (folder / f"in-{side}.stc").write_bytes(content)
    call = [
        "morph",
        folder / "in",
        "--from-subject",
        subject,
        "--to-subject",
        template,
        "-o",
        folder / "ours.stc",
    ]
    peer = run_peer("mne_anatomy", "morph", folder)
    show("morph 8,386 sources, 200 samples", run_pial(*call), "MNE-Python", peer)
