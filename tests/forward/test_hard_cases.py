"""Awkward geometry gives the series' answer, or a message."""

import numpy as np
import pytest
from made_subject import ball, spiral
from shells import top_grid, write_points

RADII = (75, 80, 85)
CONDUCTIVITIES = {1: "0.33", 3: "0.33,0.0066,0.33"}
DIPOLES = np.array([[4, -3, 30, 0.6, 0, 0.8], [-6, 5, 50, 0, 1, 0], [3, 8, 58, 0, 0.6, 0.8]])
SHAFTS = np.array([[x, y, z] for x in (-12, 9) for y in (-8, 14) for z in range(30, 70, 5)])


def shell(radius, level=2):
    """A mesh with the sphere's volume."""
    vertices, triangles = ball(level)
    volume = abs(np.linalg.det(vertices[triangles]).sum()) / 6
    return radius * vertices * np.cbrt(4 * np.pi / 3 / volume), triangles


def usual_places(kind, radii=RADII):
    """The grid is off the meshes' planes of symmetry, where rounding picks the nearest triangle."""
    grid = top_grid(74.5) + np.array([0.13, 0.07, 0])
    return {"eeg": radii[-1] * spiral(100)[0][:60], "ecog": grid, "seeg": SHAFTS}[kind]


class Case:
    def __init__(self, pial, folder):
        self.pial, self.folder = pial, folder

    def head(self, *shapes):
        paths = [self.folder / f"layer-{i}.off" for i in range(len(shapes))]
        for path, (vertices, triangles) in zip(paths, shapes, strict=True):
            with path.open("w") as file:
                file.write(f"OFF\n{len(vertices)} {len(triangles)} 0\n")
                np.savetxt(file, vertices)
                np.savetxt(file, np.c_[np.full(len(triangles), 3), triangles], "%d")
        return "--head", ",".join(map(str, paths)), "--conductivity", CONDUCTIVITIES[len(shapes)]

    def spheres(self, radii):
        return (
            "--origin",
            "0,0,0",
            "--radii",
            ",".join(map(str, radii)),
            "--conductivity",
            CONDUCTIVITIES[len(radii)],
        )

    def sensors(self, kind, radii=RADII, points=None):
        if kind == "meg":
            outward = spiral(100)[0][:50]
            tilted = outward + np.array([0.3, 0.2, 0])
            tilted /= np.linalg.norm(tilted, axis=1, keepdims=True)
            np.savetxt(self.folder / "coils.squids", np.c_[0.11 * outward, tilted])
            return "--sensors", self.folder / "coils.squids"
        points = usual_places(kind, radii) if points is None else points
        table = write_points(self.folder / "e.tsv", points)
        return "--sensors", table, "--kind", kind

    def sources(self, dipoles=DIPOLES):
        np.savetxt(self.folder / "dipoles.txt", dipoles)
        return "--sources", self.folder / "dipoles.txt"

    def gain(self, *words):
        """The lead field, and what was said."""
        done = self.pial.run("forward", *words, "-o", self.folder / "gain.npy")
        assert done.returncode == 0, done.stderr
        return np.load(self.folder / "gain.npy"), done.stderr


@pytest.fixture
def case(pial, tmp_path):
    return Case(pial, tmp_path)


def error(gain, truth, kind):
    if kind != "meg":
        gain, truth = gain - gain.mean(0), truth - truth.mean(0)
    return (np.linalg.norm(gain - truth, axis=0) / np.linalg.norm(truth, axis=0)).max()


def against_series(case, kind, radii, dipoles=DIPOLES, level=2):
    rest = (*case.sensors(kind, radii), *case.sources(dipoles))
    gain, said = case.gain(*case.head(*(shell(radius, level) for radius in radii)), *rest)
    return error(gain, case.gain(*case.spheres(radii), *rest)[0], kind), said


@pytest.mark.parametrize("kind", ["eeg", "ecog"])
@pytest.mark.parametrize("radii", [(75, 76, 85), (75, 75.01, 85), (75, 80, 80.02)])
def test_surfaces_that_nearly_touch(case, kind, radii):
    found, said = against_series(case, kind, radii)
    assert ("comes within" in said) == (min(np.diff(radii)) < 0.1)
    assert found < (0.2 if "comes within" in said else 0.06)


@pytest.mark.parametrize("kind", ["eeg", "ecog", "seeg", "meg"])
def test_a_head_of_one_layer(case, kind):
    found, said = against_series(case, kind, (75,))
    assert found < (0.12 if kind == "eeg" else 0.02)
    assert ("it has one layer" in said) == (kind == "eeg")


def test_a_source_too_near_a_coarse_scalp_is_said(case):
    _, said = against_series(case, "eeg", (75, 76, 78), [[0, 3, 72, 1, 0, 0]])
    assert "triangles are too large for the 1 source" in said


@pytest.mark.parametrize("kind", ["eeg", "ecog", "seeg", "meg"])
def test_sources_just_under_the_surface(case, kind):
    vertices, triangles = shell(75, 3)
    centres = vertices[triangles].mean(1)
    under = centres[np.argmin(np.linalg.norm(centres - [5, 5, 75], axis=1))]
    dipoles = [[*under * (1 - gap / 75), 0.6, 0, 0.8] for gap in (1, 0.1, 1e-3)]
    assert against_series(case, kind, RADII, dipoles, level=3)[0] < 0.12


def test_a_source_on_the_surface_or_outside(case):
    shapes = [shell(radius) for radius in RADII]
    vertex = shapes[0][0][shapes[0][0][:, 2].argmax()]
    dipoles = np.r_[DIPOLES, [[*vertex, 1, 0, 0], [0, 0, 78, 1, 0, 0]]]
    gain, said = case.gain(*case.head(*shapes), *case.sensors("eeg"), *case.sources(dipoles))
    assert "2 sources are outside the brain, and unused: 3, 4" in said
    assert list(gain.any(0)) == [True] * 3 + [False] * 2


@pytest.mark.parametrize("model", ["bem", "collocation", "sphere", "infinite"])
def test_a_source_on_a_contact(case, model):
    dipoles = [[*SHAFTS[2] + np.array([gap, 0, 0]), -1, 0, 0] for gap in (0, 1e-6, 0.5, 1.001)]
    head = case.head(*map(shell, RADII))
    gain, said = case.gain(*head, "--model", model, *case.sensors("seeg"), *case.sources(dipoles))
    assert "3 sources lie within the radius of a contact" in said
    at_the_rim = 1 / (4 * np.pi * 0.33 * 1e-3**2)
    assert abs(gain).max(0).argmax() == 3
    assert abs(gain).max() == pytest.approx(at_the_rim, rel=0.01)


def test_two_contacts_at_one_place(case):
    contacts = case.sensors("seeg", points=np.r_[SHAFTS, SHAFTS[[4]]])
    gain, said = case.gain(*case.head(*map(shell, RADII)), *contacts, *case.sources())
    assert "share a place with another, and so have the same gain: E4, E32" in said
    np.testing.assert_allclose(gain[32], gain[4], rtol=1e-4)


@pytest.mark.parametrize("layer", [0, 2])
@pytest.mark.parametrize("weights", [(0.5, 0.5 - 1e-5, 1e-5), (1 - 2e-4, 1e-4, 1e-4)])
def test_slivers_change_nothing(case, layer, weights):
    shapes = [shell(radius) for radius in RADII]
    rest = (*case.sensors("eeg"), *case.sources())
    plain = case.gain(*case.head(*shapes), *rest)[0]
    vertices, triangles = shapes[layer]
    top, new = vertices[triangles, 2].sum(1).argmax(), len(vertices)
    a, b, c = triangles[top]
    shapes[layer] = (
        np.r_[vertices, [weights @ vertices[[a, b, c]]]],
        np.r_[np.delete(triangles, top, 0), [[a, b, new], [b, c, new], [c, a, new]]],
    )
    assert error(case.gain(*case.head(*shapes), *rest)[0], plain, "eeg") < 2e-3


def test_repeated_triangles_and_vertices(pial, case, tmp_path):
    vertices, triangles = shell(75)
    rest = (*case.sensors("ecog"), *case.sources())
    plain = case.gain(*case.head((vertices, triangles)), *rest)[0]
    spare = case.head((np.r_[[[1, 2, 300]], vertices, vertices[:5]], triangles + 1))
    assert error(case.gain(*spare, *rest)[0], plain, "ecog") < 1e-4
    seamed = triangles.copy()
    seamed[:100] += len(vertices)
    for shape in (vertices, np.r_[triangles, triangles[:3]]), (np.r_[vertices, vertices], seamed):
        head = case.head(shape)
        assert "--repair" in pial.refuses("forward", *head, *rest)
        pial("head", head[1], "--repair", "-o", tmp_path / "mended.h5")
        mended = case.gain("--head", tmp_path / "mended.h5", *head[2:], *rest)[0]
        assert error(mended, plain, "ecog") < 1e-4


@pytest.mark.parametrize("kind", ["eeg", "ecog", "seeg"])
def test_each_file_may_have_its_own_unit(case, kind):
    points = usual_places(kind)

    def gain(of_head, of_sensors, of_sources):
        head = case.head(*(shell(of_head * radius) for radius in RADII))
        sources = case.sources(DIPOLES * np.repeat([of_sources, 1], 3))
        return case.gain(*head, *case.sensors(kind, points=of_sensors * points), *sources)[0]

    in_millimetres = gain(1, 1, 1)
    for units in (0.1, 1, 1e-3), (1e-3, 0.1, 1), (1, 1e-3, 0.1):
        assert error(gain(*units), in_millimetres, kind) < 1e-4


def test_a_unit_that_is_stated_wrongly(pial, case):
    words = (*case.head(*map(shell, RADII)), "--length-unit", "mm")
    in_metres = case.sensors("seeg", points=SHAFTS / 1000)
    assert "all its electrodes lie within" in pial.refuses(
        "forward", *words, *in_metres, *case.sources()
    )
    in_centimetres = case.sensors("seeg", points=SHAFTS / 10)
    assert "only 0.5 mm apart" in case.gain(*words, *in_centimetres, *case.sources())[1]
    speck = case.sources(0.06 * spiral(50)[0])
    assert "all its sources lie within" in case.gain(*words, *case.sensors("eeg"), *speck)[1]


@pytest.mark.parametrize("kind", ["eeg", "ecog", "seeg"])
def test_voxel_indices_are_no_positions(pial, case, kind):
    words = (*case.head(*map(shell, RADII)), *case.sensors(kind, points=usual_places(kind) + 128))
    assert "another coordinate frame" in pial.refuses("forward", *words, *case.sources())


def test_conductivities_far_apart(pial, case):
    head, rest = case.head(*map(shell, RADII))[:3], (*case.sensors("ecog"), *case.sources())
    insulated = case.gain(*head, "0.33,0.0001,0.33", *rest)[0]
    assert error(insulated, case.gain(*case.spheres((75,)), *rest)[0], "ecog") < 0.02
    assert "over a million times" in pial.refuses("forward", *head, "0.33,1e-9,0.33", *rest)
    assert "from the inside out" in case.gain(*head, "0.0066,0.33,0.33", *rest)[1]
