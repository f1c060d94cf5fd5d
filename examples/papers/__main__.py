"""Reruns the papers' experiments, for docs/papers.md. Each leaves a table and a figure.

python examples/papers FOLDER [--share 0.1] [pascarella zarghami barneveld campi hauk]
"""

import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from saffire_scores import eeg_scene, meg_scene
from scenes import HEAD, PIAL, nearest, pial

DATA = HEAD.parent
GRIDS = "occipital", "parietal", "frontal", "frontoparietal"


class Papers:
    def __init__(self, folder: Path, share: float) -> None:
        self.folder, self.share = folder, share

    def study(self, title: str, trials: int | None, *words: object) -> None:
        """A study whose table is there already is not run again."""
        table = self.folder / f"{title}.tsv"
        if table.exists():
            return
        count = [] if trials is None else ["--trials", max(round(trials * self.share), 2)]
        call = [PIAL, "study", *words, *count, "-o", table, "-o", table.with_suffix(".png"), "-q"]
        print(f"\n== {title}", flush=True)
        subprocess.run(list(map(str, call)), check=True)

    def leadfield(self, name: str, sensors: Path, kind: str) -> Path:
        file = self.folder / f"{name}.h5"
        if not file.exists():
            head = "--head", HEAD / "head_model.geom", "--sources", HEAD / "cortex_dipoles.txt"
            pial("forward", *head, "--sensors", sensors, "--kind", kind, "-o", file)
        return file

    def cap(self) -> Path:
        return self.leadfield("eeg", HEAD / "eeg_channels_locations.txt", "eeg")

    def whole_brain(self) -> Path:
        """A contact on the brain's surface under each of the cap's electrodes."""
        count = int((HEAD / "brain.tri").read_text().split()[1])
        brain = np.loadtxt(HEAD / "brain.tri", skiprows=1, max_rows=count)[:, :3]
        cap = np.loadtxt(HEAD / "eeg_channels_locations.txt")
        contacts = self.folder / "whole-brain.txt"
        np.savetxt(contacts, brain[np.unique([nearest(brain, one, 1) for one in cap])])
        return self.leadfield("whole-brain", contacts, "ecog")

    def pascarella(self) -> None:
        grids = [self.leadfield(name, HEAD / f"grid_{name}.txt", "ecog") for name in GRIDS]
        every = None if self.share == 1 else 16615
        for file in [*grids, self.whole_brain(), self.cap()]:
            self.study(f"table-2-{file.stem}", every, "sweep", "--leadfield", file)
        for file in grids:
            own = "--leadfield", file
            self.study(f"figures-3-4-{file.stem}", every, "sweep", *own, "--bin-width", 10)
            methods = "--method", "lcmv,rap-music,saffire"
            self.study(f"table-3-{file.stem}", 1000, "pairs", *own, *methods)
        rest, template = DATA / "ecog-rest", DATA / "template-head"
        layers = [template / f"{name}_2562.surf.gii" for name in ("iskull", "oskull", "scalp")]
        self.study(
            *("table-3-recorded-noise", 1000, "pairs", "--background", rest / "rest.edf"),
            *("--head", ",".join(map(str, layers)), "--sources", template / "cortex_8196.surf.gii"),
            *("--sensors", rest / "electrodes.tsv", "--kind", "ecog"),
        )

    def zarghami(self) -> None:
        scratch = self.folder / "zarghami"
        scratch.mkdir(exist_ok=True)
        meg, few = meg_scene(scratch).file, eeg_scene(scratch).file
        self.study("chapter-7", 100, "detection", "--leadfield", meg)
        cap = "--leadfield", self.cap()
        self.study("chapter-8", 100, "detection", *cap)
        for fault in ("conductivity", "thickness", "position"):
            self.study(f"chapter-8-{fault}", 10, "mismatch", *cap, "--vary", fault)
        for fault in ("gain", "mixing"):
            words = "--leadfield", few, "--vary", fault, "--apart", 80, "--snr-db", "10,30,50"
            self.study(f"chapter-9-{fault}", 10, "mismatch", *words)

    def barneveld(self) -> None:
        head = "--head", DATA / "spheres" / "head.geom", "--model", "sphere"
        self.study("figure-19", None, "grids", *head)

    def campi(self) -> None:
        six = DATA / "six-sources"
        self.study(
            *("six-sources", 10, "tracking", "--sensors", six / "six-ave.fif"),
            *("--sources", six / "grid.txt", "--model", "sphere", "--origin", "0,0,40"),
        )

    def hauk(self) -> None:
        table = self.folder / "resolution-rows.tsv"
        rows = [
            f"{method}-{function}\t{self.cap()}\t{method}\t{function}\tpeak-error,spread\n"
            for method in ("mne", "dspm", "sloreta")
            for function in ("psf", "ctf")
        ]
        table.write_text("id\tleadfield\tmethod\tfunction\tmetric\n" + "".join(rows))
        pial("batch", table, "--command", "resolution", "-o", self.folder / "resolution.tsv")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("papers", nargs="*")
    parser.add_argument("--share", type=float, default=1, help="of the papers' trials")
    given = parser.parse_intermixed_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    for paper in given.papers or ["pascarella", "zarghami", "barneveld", "campi", "hauk"]:
        getattr(Papers(given.folder, given.share), paper)()
