"""Checking, repairing, remeshing and making heads."""

import mne
import numpy as np
import pytest
from gains import errors
from made_subject import SKULL, ball, make_subject, spiral, write_surface, write_table

POLE = 0


def sphere(radius, level=3):
    vertices, triangles = ball(level)
    return radius * vertices, triangles


def files(folder, *shapes):
    return ",".join(
        str(write_surface(folder / f"{i}.surf", *shape)) for i, shape in enumerate(shapes)
    )


def surfaces(path):
    """From the inside out, in mm."""
    return [
        (1e3 * one["rr"], one["tris"]) for one in mne.read_bem_surfaces(path, verbose=False)[::-1]
    ]


def holed(vertices, triangles):
    return vertices, triangles[vertices[triangles, 2].min(1) < 68]


def one_missing(vertices, triangles):
    return vertices, triangles[
        (triangles != POLE).all(1) | (np.cumsum((triangles == POLE).any(1)) > 1)
    ]


def folded(vertices, triangles):
    vertices[POLE] += [16, 3, 1]
    vertices[np.argsort(-vertices[:, 2])[1:6], 2] += [2, -1, 2, -1, 2]
    return vertices, triangles


def finned(vertices, triangles):
    edge = triangles[(triangles == POLE).any(1)][0, :2]
    return np.r_[vertices, [[1, 1, 60]]], np.r_[triangles, [[*edge, len(vertices)]]]


def pinched(vertices, triangles):
    tip = len(vertices) + np.arange(3)
    speck = [[POLE, tip[0], tip[1]], [POLE, tip[1], tip[2]], [POLE, tip[2], tip[0]], tip[::-1]]
    return np.r_[vertices, [[3, 0, 65], [-2, 2, 65], [-2, -2, 65]]], np.r_[triangles, speck]


def squashed(vertices, triangles):
    vertices[np.argsort(-vertices[:, 2])[1]] = vertices[POLE]
    return vertices, triangles


def bulging(vertices, triangles):
    vertices[vertices[:, 2] > 73] *= 1.1
    return vertices, triangles


@pytest.mark.parametrize(
    ("damage", "kind", "words"),
    [
        (holed, "open", "is open"),
        (one_missing, "open", "is open"),
        (folded, "self-crossing", "crosses itself"),
        (finned, "non-manifold", "0.surf is"),
        (pinched, "non-manifold", "not a manifold"),
        (squashed, "degenerate", "degenerate"),
        (bulging, "crossing", "crosses or touches"),
    ],
)
def test_a_defect_is_named_located_and_repaired(pial, tmp_path, damage, kind, words):
    head = files(tmp_path, damage(*sphere(75)), sphere(80), sphere(85))
    message = pial.refuses("head", head)
    assert words in message and "--repair" in message
    found = {defect["defect"]: defect for defect in pial("head", head, "--check")["defects"]}
    assert np.linalg.norm(np.subtract(found[kind]["position_mm"], [0, 0, 75])) < 40

    pial("head", head, "--repair", "-o", tmp_path / "mended-bem.fif")
    mended = pial("head", tmp_path / "mended-bem.fif", "--check")
    assert mended["sound"]
    for (vertices, _), radius in zip(
        surfaces(tmp_path / "mended-bem.fif"), (75, 80, 85), strict=True
    ):
        misses = np.abs(np.linalg.norm(vertices, axis=1) - radius)
        assert misses[vertices[:, 2] < 40].max() < 1e-3
        assert misses.max() < (9 if damage is bulging else 3)


@pytest.mark.parametrize("seed", range(6))
def test_random_damage_is_repaired(pial, tmp_path, seed):
    random = np.random.default_rng(seed)
    vertices, triangles = spiral(900)
    vertices = 75 * vertices
    vertices[random.choice(900, 8)] += random.normal(0, 5, (8, 3))
    triangles[random.choice(1796, 4), 0] = random.choice(900, 4)
    triangles = np.r_[triangles[random.random(1796) > 0.02], triangles[:3]]
    turned = random.random(len(triangles)) < 0.5
    triangles[turned] = triangles[turned, ::-1]
    head = files(tmp_path, (vertices, triangles), sphere(80))
    inner = pial("head", head, "--repair")["boundaries"][0]
    assert inner["volume_mm3"] == pytest.approx(4 / 3 * np.pi * 75**3, rel=0.02)


def test_winding_and_spare_vertices_are_mended_and_said(pial, tmp_path):
    vertices, triangles = sphere(75)
    triangles[::3] = triangles[::3, ::-1]
    outer = sphere(80)
    head = files(tmp_path, (np.r_[vertices, [[0, 0, 0]]], triangles), (outer[0], outer[1][:, ::-1]))
    result = pial("head", head)
    assert [one["vertices"] for one in result["boundaries"]] == [642, 642]
    assert all(one["volume_mm3"] > 0 for one in result["boundaries"])
    assert "427 of its 1280" in str(result["notes"]) and "dropped 1" in str(result["notes"])


def test_loose_and_double_sided_triangles_are_joined(pial, tmp_path):
    vertices, triangles = sphere(75, 2)
    corners = vertices[np.r_[triangles, triangles[:, ::-1]]].reshape(-1, 3)
    head = files(tmp_path, (corners, np.arange(len(corners)).reshape(-1, 3)))
    assert pial("head", head, "--repair")["boundaries"][0]["triangles"] == 320


def test_order_and_repeats(pial, tmp_path):
    backward = files(tmp_path, sphere(85), sphere(75))
    assert "inside out" in pial.refuses("head", backward)
    assert pial("head", backward, "--repair")["boundaries"][0]["name"].endswith("1.surf")
    twice = files(tmp_path, sphere(75), sphere(75))
    assert "touches" in pial.refuses("head", twice)
    assert "too much" in pial.refuses("head", twice, "--repair")


def write_off(path, vertices, triangles):
    rows = [
        *(" ".join(map(str, v)) for v in vertices),
        *(f"3 {a} {b} {c}" for a, b, c in triangles),
    ]
    path.write_text(f"OFF\n{len(vertices)} {len(triangles)} 0\n" + "\n".join(rows) + "\n")


def test_a_surface_in_another_unit_is_scaled(pial, tmp_path):
    write_off(tmp_path / "a.off", *sphere(0.075, 2))
    write_off(tmp_path / "b.off", *sphere(80, 2))
    (tmp_path / "head.geom").write_text(
        '# Domain Description 1.1\nInterfaces 2\nInterface A: "a.off"\nInterface B: "b.off"\n'
        "Domains 3\nDomain Brain: -A\nDomain Skull: A -B\nDomain Air: B\n"
    )
    for head in tmp_path / "head.geom", f"{tmp_path}/a.off,{tmp_path}/b.off":
        inner, outer = pial("head", head)["boundaries"]
        assert inner["volume_mm3"] / outer["volume_mm3"] == pytest.approx((75 / 80) ** 3)


@pytest.mark.parametrize("count", [100, 642, 2000])
def test_remeshing_keeps_the_volume_and_thin_layers_apart(pial, tmp_path, count):
    vertices, triangles = spiral(5000)
    vertices = (
        vertices * SKULL * (1 + 0.05 * np.sin(5 * vertices[:, :1]) * np.cos(4 * vertices[:, 1:2]))
    )
    head = files(tmp_path, (vertices, triangles), (1.01 * vertices, triangles))
    fine = pial("head", head, "--vertices", "all")["boundaries"]
    coarse = pial("head", head, "--vertices", count, "-o", tmp_path / "coarse.h5")["boundaries"]
    assert all(one["vertices"] == count and one["min_angle_deg"] > 25 for one in coarse)
    assert coarse[0]["volume_mm3"] == pytest.approx(fine[0]["volume_mm3"], rel=1e-5)
    assert pial("head", tmp_path / "coarse.h5", "--check")["sound"]


def test_pseudo_layers_hold_the_cortex(pial, tmp_path):
    subject = make_subject(tmp_path / "subject", 2000, bem=False)
    result = pial(
        "head", subject, "--skull-thickness", 4, "--vertices", 400, "-o", tmp_path / "made-bem.fif"
    )
    assert "pseudo layers" in str(result["notes"])
    inner, outer, _ = ({"rr": v, "tris": t} for v, t in surfaces(tmp_path / "made-bem.fif"))
    cortex = mne.read_surface(subject / "surf" / "lh.pial")[0][::10]
    assert not mne.surface._points_outside_surface(cortex, inner, verbose=False).any()
    assert np.abs(outer["rr"]).max(0) - np.abs(inner["rr"]).max(0) == pytest.approx(4, abs=1)

    tight = write_surface(tmp_path / "scalp", ball(3)[0] * [68, 85, 68], ball(3)[1])
    squeezed = pial("head", "--cortex", subject, "--scalp", tight, "--vertices", 700)
    assert squeezed["boundaries"][2]["volume_mm3"] == pytest.approx(
        pial("head", tight)["boundaries"][0]["volume_mm3"], rel=0.01
    )
    assert "one hemisphere" in str(
        pial("head", "--cortex", subject / "surf" / "lh.pial", "--vertices", 100)["warnings"]
    )
    small = write_surface(tmp_path / "small", *sphere(50))
    assert "outside the scalp" in pial.refuses("head", "--cortex", subject, "--scalp", small)


def test_refining_brings_a_shallow_source_nearer_to_the_series(pial, tmp_path):
    head = files(tmp_path, sphere(75, 2), sphere(80, 2), sphere(85, 2))
    cap = spiral(300)[0][:64]
    sensors = write_table(tmp_path / "grid.tsv", range(64), 75 * cap)
    (tmp_path / "source.txt").write_text("6 8 69 0.6 0 0.8\n")

    def gains(*words):
        pial(
            "forward",
            "--sensors",
            sensors,
            "--kind",
            "ecog",
            "--sources",
            tmp_path / "source.txt",
            "--conductivity",
            "0.33,0.022,0.33",
            *words,
            "-o",
            tmp_path / "gains.npy",
        )
        return np.load(tmp_path / "gains.npy")

    truth = gains("--model", "sphere", "--origin", "0,0,0", "--radii", "75,80,85")
    plain = errors(gains("--head", head), truth)[0][0]
    for where in "6,8,69", "sensors":
        assert (
            errors(gains("--head", head, "--refine", where, "--refine-limit", 250), truth)[0][0]
            < 0.7 * plain
        )
    refined = pial("head", head, "--refine", "0,0,60")
    assert "25 %" in str(refined["notes"])
    assert all(one["min_angle_deg"] > 25 for one in refined["boundaries"])


@pytest.mark.parametrize(
    "head",
    [
        "openmeeg-head/head_model.geom",
        "spheres/head.geom",
        "template-head/iskull_2562.surf.gii,template-head/oskull_2562.surf.gii,template-head/scalp_2562.surf.gii",
        "ecog-patient/subject",
        "meg-eeg-auditory/sample",
        "formats/openmeeg/HeadMN1/HeadMN1.geom",
        "formats/openmeeg/HeadNNa1/HeadNNa1.geom",
    ],
)
def test_real_heads_pass(pial, data, head):
    assert pial("head", head, cwd=data)["sound"]


def test_pseudo_layers_give_a_patients_lead_field(pial, data, tmp_path):
    patient = data / "ecog-patient"
    (tmp_path / "bare").mkdir()
    for part in "surf", "mri":
        (tmp_path / "bare" / part).symlink_to(patient / "subject" / part)
    gains = []
    for head in patient / "subject", tmp_path / "bare":
        result = pial(
            "forward",
            "--head",
            head,
            "--vertices",
            400,
            "--sources",
            "oct4",
            "--atlas",
            "none",
            "--sensors",
            patient / "electrodes.tsv",
            "--kind",
            "ecog",
            "-o",
            tmp_path / "gains.npy",
        )
        assert result["unused_sources"] < 0.02 * result["sources"]
        gains.append(np.load(tmp_path / "gains.npy"))
    assert np.nanmedian(errors(*gains)[0]) < 0.06
