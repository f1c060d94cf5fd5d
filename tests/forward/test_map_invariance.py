"""What must not change a map between the brain's surface and the scalp."""

import numpy as np
import pytest
from made_subject import ball, spiral
from scipy.spatial.transform import Rotation
from shells import top_grid, write_points

# The words of each way, and how far rounding or its own grid of sources may move its answer.
WAYS = {
    "smooth": (("--kind", "ecog", "--fill", "smooth"), 1e-3),
    "laplacian": (("--kind", "ecog", "--fill", "laplacian"), 1e-3),
    "sources": (("--kind", "ecog", "--fill", "sources"), 1e-2),
    "dipole": (("--kind", "ecog", "--fill", "dipole"), 1e-2),
    "inward": (("--kind", "eeg"), 1e-2),
}


def deformed(points):
    x, y, z = points.T
    return np.c_[0.92 * x + y * z / 3000, 1.08 * y, z + x * y / 2000]


def new_scene(inward):
    vertices, triangles = ball(2)
    grid, cap = deformed(top_grid(73, 5)), deformed(87 * spiral(64)[0][:40])
    start = cap if inward else grid
    offsets = start[:, None] - np.array([[7, -4, 55], [-12, 9, 52]])
    patterns = offsets @ [0.6, 0, 0.8] / np.linalg.norm(offsets, axis=2) ** 3
    return {
        "meshes": [(deformed(radius * vertices), triangles) for radius in (75, 81, 87)],
        "from": start,
        "to": grid if inward else cap,
        "sources": np.mgrid[-24:25:8, -24:25:8, 36:61:8].reshape(3, -1).T,
        "conductivities": np.array([0.33, 0.01, 0.4]),
        "signals": 1e-3 * patterns @ [[1, 0.5, -1, 0], [0, 1, 0.3, 2]],
    }


def mapped(pial, folder, scene, words):
    paths = [folder / f"{i}.off" for i in range(3)]
    for path, (vertices, triangles) in zip(paths, scene["meshes"], strict=True):
        with path.open("w") as file:
            file.write(f"OFF\n{len(vertices)} {len(triangles)} 0\n")
            np.savetxt(file, vertices)
            np.savetxt(file, np.c_[np.full(len(triangles), 3), triangles], "%d")
    np.save(folder / "in.npy", scene["signals"])
    np.savetxt(folder / "sources.txt", scene["sources"])
    fits = words[-1] in ("sources", "dipole")
    pial(
        "map",
        folder / "in.npy",
        *("--head", ",".join(map(str, paths))),
        *("--conductivity", ",".join(map(str, scene["conductivities"]))),
        *("--sensors", write_points(folder / "from.tsv", scene["from"])),
        *("--to", write_points(folder / "to.tsv", scene["to"], "T")),
        *(("--sources", folder / "sources.txt") if fits else ()),
        *words,
        *("-o", folder / "out.npy"),
    )
    return np.load(folder / "out.npy")


def carry(scene, move):
    scene["meshes"] = [(move(vertices), triangles) for vertices, triangles in scene["meshes"]]
    for key in "from", "to", "sources":
        scene[key] = move(scene[key])


# Each changes a scene, and gives what that should make of the answer.
def moved(scene, random, answer):
    turn, shift = Rotation.random(random_state=random), random.normal(0, 30, 3)
    carry(scene, lambda points: turn.apply(points) + shift)
    return answer


def in_metres(scene, _, answer):
    carry(scene, lambda points: points / 1000)
    return answer


def reordered(scene, random, answer):
    for i, (vertices, triangles) in enumerate(scene["meshes"]):
        order = random.permutation(len(vertices))
        shuffled = random.permuted(random.permutation(order.argsort()[triangles]), axis=1)
        scene["meshes"][i] = vertices[order], shuffled
    rows, targets = (random.permutation(len(scene[key])) for key in ("from", "to"))
    scene["from"], scene["signals"] = scene["from"][rows], scene["signals"][rows]
    scene["to"], scene["sources"] = scene["to"][targets], random.permutation(scene["sources"])
    return answer[targets]


def rereferenced(scene, random, answer):
    reference = random.permutation(scene["signals"])[:2].mean(0)
    scene["signals"] = scene["signals"] - reference
    return answer - reference


def rescaled(scene, random, answer):
    factor = -np.exp(random.normal(0, 2))
    scene["conductivities"] = scene["conductivities"] * np.exp(random.normal(0, 2))
    scene["signals"] = factor * scene["signals"]
    return factor * answer


@pytest.mark.parametrize("way", WAYS)
def test_a_map_changes_only_as_it_should(pial, tmp_path, way):
    words, tolerance = WAYS[way]
    answer = mapped(pial, tmp_path, new_scene(way == "inward"), words)
    scene, random = new_scene(way == "inward"), np.random.default_rng(len(way))
    for change in moved, in_metres, reordered, rereferenced, rescaled:
        answer = change(scene, random, answer)
    wrong = mapped(pial, tmp_path, scene, words) - answer
    assert np.linalg.norm(wrong) < tolerance * np.linalg.norm(answer - answer.mean(0))


@pytest.mark.parametrize("way", ["smooth", "laplacian", "sources", "inward"])
def test_samples_superpose(pial, tmp_path, way):
    scene = new_scene(way == "inward")
    scene["signals"] = np.c_[scene["signals"], scene["signals"] @ [1, -2, 0, 0.5]]
    answer = mapped(pial, tmp_path, scene, WAYS[way][0])
    np.testing.assert_allclose(
        answer[:, 4], answer[:, :4] @ [1, -2, 0, 0.5], atol=1e-5 * abs(answer).max()
    )
