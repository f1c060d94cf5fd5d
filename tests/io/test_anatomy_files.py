"""Surfaces, heads, labels and volumes, against nibabel and OpenMEEG."""

import struct

import nibabel as nib
import numpy as np
import openmeeg
import pytest
from scipy.spatial import ConvexHull

RNG = np.random.default_rng(0)


def outward(points):
    faces = ConvexHull(points).simplices
    inward = np.linalg.det(points[faces] - points.mean(0)) < 0
    faces[inward] = faces[inward, ::-1]
    return faces.astype(np.int32)


POINTS = RNG.normal(size=(40, 3))
POINTS *= 80 / np.linalg.norm(POINTS, axis=1, keepdims=True)
FACES = outward(POINTS)


def corners(pial, path):
    """Of each triangle, in mm."""
    pial("convert", path, "-o", path.parent / "out.surf")
    points, faces = nib.freesurfer.read_geometry(path.parent / "out.surf")
    return points[faces]


def rows(values, start=""):
    return "".join(start + " ".join(map(str, row)) + "\n" for row in values)


@pytest.mark.parametrize("ending", ["gii", "tri", "surf", "ply", "obj", "stl", "off"])
def test_a_surface_survives_each_format(pial, tmp_path, ending):
    nib.freesurfer.write_geometry(tmp_path / "lh.in", POINTS, FACES)
    path = tmp_path / f"a.{ending}"
    pial("convert", tmp_path / "lh.in", "-o", path)
    assert pial("info", path)["vertices"] == len(POINTS)
    np.testing.assert_allclose(corners(pial, path), POINTS[FACES], atol=1e-4)
    if ending == "gii":
        points, faces = nib.load(path).agg_data()
        np.testing.assert_allclose(points[faces], POINTS[FACES], atol=1e-4)


def test_the_rarer_layouts_of_meshes(pial, tmp_path):
    n, m = len(POINTS), len(FACES)
    ply = (
        f"ply\nformat binary_big_endian 1.0\nelement vertex {n}\nproperty uchar red\n"
        f"property double x\nproperty double y\nproperty double z\nelement face {m}\n"
        "property list uchar uint vertex_index\nproperty float quality\nend_header\n"
    )
    vtk = f"# vtk DataFile Version 5.1\n\nBINARY\nDATASET POLYDATA\nPOINTS {n} float\n".encode()
    vtk += POINTS.astype(">f4").tobytes() + b"\n"
    files = {
        "a.ply": ply.encode()
        + b"".join(struct.pack(">B3d", 7, *p) for p in POINTS)
        + b"".join(struct.pack(">B3If", 3, *f, 0.5) for f in FACES),
        "old.vtk": vtk
        + f"POLYGONS {m} {4 * m}\n".encode()
        + np.insert(FACES, 0, 3, 1).astype(">i4").tobytes(),
        "new.vtk": vtk
        + f"POLYGONS {m + 1} {3 * m}\nOFFSETS vtktypeint64\n".encode()
        + (3 * np.arange(m + 1)).astype(">i8").tobytes()
        + b"\nCONNECTIVITY vtktypeint64\n"
        + FACES.astype(">i8").tobytes(),
        "a.obj": (
            rows(POINTS, "v ")
            + "vn 0 0 1\n"
            + rows([[f"{k - n}//1" for k in f] for f in FACES], "f ")
        ).encode(),
        "slicer.obj": (
            "# SPACE=LPS\n" + rows(POINTS * [-1, -1, 1], "v ") + rows(FACES + 1, "f ")
        ).encode(),
        "a.tri": f"{n}\n{rows(POINTS, '1 ')}{m}\n{rows(FACES + 1)}".encode(),
        "a.bnd": f"Type= Unknown\nNumberPositions= {n}\nUnitPosition mm\nPositions\n{rows(POINTS)}"
        f"NumberPolygons= {m}\nTypePolygons= 3\nPolygons\n{rows(FACES)}".encode(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        np.testing.assert_allclose(
            corners(pial, tmp_path / name), POINTS[FACES], atol=1e-4, err_msg=name
        )


def test_polygons_and_strips_become_triangles(pial, tmp_path):
    square = np.array([[0, 0, 50], [50, 0, 50], [50, 50, 50], [0, 50, 50]])
    vtk = f"# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n{rows(square)}"
    for name, text in {
        "a.off": f"OFF 4 1 0\n{rows(square)}4 0 1 2 3 255 0 0\n",
        "a.vtk": vtk + "TRIANGLE_STRIPS 1 5\n4 0 1 3 2\n",
    }.items():
        (tmp_path / name).write_text(text)
        a, b, c = corners(pial, tmp_path / name).transpose(1, 0, 2)
        np.testing.assert_allclose(np.cross(b - a, c - a), [[0, 0, 2500]] * 2)


@pytest.mark.parametrize("encoding", ["ASCII", "B64BIN", "B64GZ"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_gifti_in_each_encoding_and_order(pial, tmp_path, encoding, order):
    arrays = [
        nib.gifti.GiftiDataArray(values, intent, encoding=encoding, ordering=order)
        for values, intent in [(FACES, "triangle"), (POINTS.astype("f4"), "pointset")]
    ]
    nib.save(nib.GiftiImage(darrays=arrays), tmp_path / "a.gii")
    faces, points = (array.data for array in nib.load(tmp_path / "a.gii").darrays)
    np.testing.assert_allclose(corners(pial, tmp_path / "a.gii"), points[faces], atol=1e-4)


def test_the_scanner_offset_is_kept(pial, tmp_path):
    footer = {
        "head": [2, 0, 20],
        "valid": "1",
        "filename": "a",
        "volume": [256] * 3,
        "voxelsize": [1] * 3,
        "xras": [-1, 0, 0],
        "yras": [0, 0, -1],
        "zras": [0, 1, 0],
        "cras": [1.5, -20, 3],
    }
    nib.freesurfer.write_geometry(tmp_path / "lh.pial", POINTS, FACES, volume_info=footer)
    pial("convert", tmp_path / "lh.pial", "-o", tmp_path / "a.gii")
    pial("convert", tmp_path / "a.gii", "-o", tmp_path / "a.surf")
    found = nib.freesurfer.read_geometry(tmp_path / "a.surf", read_metadata=True)[2]
    np.testing.assert_allclose(found["cras"], footer["cras"])


def test_labels_and_curvature(pial, tmp_path):
    colours = np.array([[10, 20, 30, 0], [1, 2, 3, 0]])
    nib.freesurfer.write_annot(tmp_path / "rh.a.annot", np.arange(40) % 2, colours, ["one", "two"])
    summary = pial("info", tmp_path / "rh.a.annot")
    assert (summary["regions"], summary["hemisphere"], summary["vertices"]) == (
        ["one", "two"],
        "right",
        40,
    )
    nib.freesurfer.write_morph_data(tmp_path / "lh.sulc", POINTS[:, 0])
    pial("convert", tmp_path / "lh.sulc", "-o", tmp_path / "a.gii")
    np.testing.assert_allclose(nib.load(tmp_path / "a.gii").agg_data(), POINTS[:, 0], rtol=1e-6)


@pytest.mark.parametrize(
    "name", ["a.mgz", "sform.nii", "qform.nii.gz", "two.nii", "pair.hdr", "big.nii"]
)
def test_a_volume_keeps_its_values_and_place(pial, tmp_path, name):
    affine = np.eye(4)
    affine[:3, :3] = nib.eulerangles.euler2mat(0.3, -1, 2) * [1, 2, -3]
    affine[:3, 3] = [5, -60, 7]
    values = RNG.normal(size=(3, 4, 5, 2)).astype("f4")
    kind = {"a.mgz": nib.MGHImage, "two.nii": nib.Nifti2Image, "pair.hdr": nib.Nifti1Pair}
    header = nib.Nifti1Header(endianness=">") if name == "big.nii" else None
    image = kind.get(name, nib.Nifti1Image)(values, affine, header)
    if name.startswith("qform"):
        image.set_qform(affine, 1)
        image.set_sform(None, 0)
        image.set_data_dtype("i2")
    nib.save(image, tmp_path / name)
    pial("convert", tmp_path / name, "-o", tmp_path / "out.nii.gz")
    found = nib.load(tmp_path / "out.nii.gz")
    np.testing.assert_allclose(found.affine, affine, atol=1e-4)
    np.testing.assert_allclose(found.get_fdata(), values, atol=1e-3)


def test_transforms_as_text(pial, tmp_path):
    (tmp_path / "a.xfm").write_text(
        "MNI Transform File\nLinear_Transform =\n0 1 0 5\n-1 0 0 6\n0 0 1 7;\n"
    )
    pial("convert", tmp_path / "a.xfm", "-o", tmp_path / "m.txt")
    np.savetxt(tmp_path / "mm.txt", [[0, 1, 0, 5], [-1, 0, 0, 6], [0, 0, 1, 7], [0, 0, 0, 1]])
    for name in ("m.txt", "mm.txt"):
        summary = pial("info", tmp_path / name)
        assert (summary["translation_mm"], summary["rotation"][1]) == ([5, 6, 7], [-1, 0, 0])


def write_off(path, points, faces):
    used, faces = np.unique(faces, return_inverse=True)
    faces = faces.reshape(-1, 3)
    path.write_text(f"OFF\n{len(used)} {len(faces)} 0\n{rows(points[used])}{rows(faces, '3 ')}")


@pytest.fixture
def halved(tmp_path):
    """An octahedron cut in two within a scalp, with windings of both kinds."""
    points = 30.0 * np.vstack([np.eye(3), -np.eye(3)])
    faces = outward(points)
    north = (faces == 2).any(1)
    write_off(tmp_path / "north.off", points, faces[north, ::-1])
    write_off(tmp_path / "south.off", points, faces[~north])
    write_off(tmp_path / "cut.off", points, np.array([[0, 1, 3], [0, 3, 4]]))
    write_off(tmp_path / "scalp.off", POINTS, FACES[:, ::-1])
    (tmp_path / "a.cond").write_text("# Properties\nAir 0\nupper 1\nlower 2\nrest 3\n")
    meshes = "".join(f'Mesh {m}: "{m}.off"\n' for m in ("scalp", "north", "south", "cut"))
    (tmp_path / "a.geom").write_text(
        f"# Domain Description 1.1\nMeshes 4\n{meshes}Interfaces 3\nInterface N: north cut\n"
        "Interface S: south -cut\nInterface H: scalp\nDomains 4\nDomain Air: H\n"
        "Domain rest: -H +N S\nDomain upper: -N\nDomain lower: -S\n"
    )
    return tmp_path / "a.geom"


def test_a_head_that_is_not_nested(pial, halved):
    out = halved.with_name("out.geom")
    summary = pial("convert", halved, "-o", out)
    assert not summary["nested"]
    assert [d["conductivity_s_per_m"] for d in summary["domains"]] == [1, 2, 3]
    volumes = dict.fromkeys(["upper", "lower", "rest", "air"], 0)
    for b, boundary in enumerate(summary["boundaries"]):
        volume = np.linalg.det(corners(pial, halved.with_name(f"out-{b}.tri")) + 11).sum() / 6
        volumes[boundary["inside"]] += volume
        volumes[boundary["outside"]] -= volume
    whole = ConvexHull(POINTS).volume
    assert list(volumes.values()) == pytest.approx([18000, 18000, whole - 36000, -whole], rel=1e-5)
    assert pial("info", out)["domains"] == summary["domains"]
    assert not openmeeg.read_geometry(str(out), str(out.with_suffix(".cond"))).is_nested()


def test_a_nested_head_in_any_order(pial, tmp_path):
    for name, factor in {"in": 0.35, "out": 1}.items():
        write_off(tmp_path / f"{name}.off", POINTS * factor, FACES)
    (tmp_path / "a.cond").write_text("Skin\t0,4\nBrain\t0,3\n")
    text = "# Domain Description 1.0\nInterfaces 2 Mesh\nout.off\nin.off\nDomains 3\n"
    (tmp_path / "a.geom").write_text(
        text + "Domain Skin 2 -1\nDomain Air 1\nDomain Brain -2 shared\n"
    )
    summary = pial("convert", tmp_path / "a.geom", "-o", tmp_path / "b.geom")
    assert summary["nested"]
    assert [(d["name"], d["conductivity_s_per_m"]) for d in summary["domains"]] == [
        ("Brain", 0.3),
        ("Skin", 0.4),
    ]
    np.testing.assert_allclose(corners(pial, tmp_path / "b-0.tri"), 0.35 * POINTS[FACES], atol=1e-4)
    assert openmeeg.read_geometry(str(tmp_path / "b.geom"), str(tmp_path / "b.cond")).is_nested()
    for domains, words in {
        "Domain Skin 2 -1\nDomain Air 1\nDomain Brain 2\n": "one domain inside it",
        "Domain Skin 2 -1\nDomain Air 1\nDomain Brain -3\n": "not listed",
        "Domain Skin 2 -1\nDomain Air 1\nDomain CSF -2\n": "no conductivity for the domain CSF",
        "Domain Skin 2 -1\n": "cut off",
    }.items():
        (tmp_path / "a.geom").write_text(text + domains)
        assert words in pial.refuses("info", tmp_path / "a.geom")


def test_an_oblique_surface_frame_is_no_mere_offset(pial, tmp_path):
    facts = {"head": [20], "valid": "1", "filename": "", "volume": [9] * 3, "voxelsize": [1] * 3}
    facts |= {"xras": [-0.8, 0.6, 0], "yras": [0, 0, -1], "zras": [0.6, 0.8, 0], "cras": [1, 2, 3]}
    nib.freesurfer.write_geometry(tmp_path / "a.surf", POINTS, FACES, volume_info=facts)
    pial("convert", tmp_path / "a.surf", "-o", tmp_path / "b.surf")
    assert b"cras" not in (tmp_path / "b.surf").read_bytes()


def test_gifti_states_the_space_of_its_points(pial, tmp_path):
    nib.freesurfer.write_geometry(tmp_path / "a.surf", POINTS, FACES)
    with (tmp_path / "a.surf").open("ab") as file:
        file.write(struct.pack(">2i", 2, 1))
    pial("convert", tmp_path / "a.surf", "-o", tmp_path / "a.gii")
    assert nib.load(tmp_path / "a.gii").darrays[0].coordsys.dataspace == 1
    assert pial("info", tmp_path / "a.gii")["frame"] == "scanner"


def test_nifti_headers_are_mended_as_nibabel_does_or_refused(pial, tmp_path):
    image = nib.Nifti1Image(np.ones((2, 3, 4), "f4"), None)
    image.set_qform(np.diag([-2, -3, 4, 1]), 1)
    whole, path = image.to_bytes(), tmp_path / "a.nii"
    path.write_bytes(whole[:80] + struct.pack("<3f", -2, 3, 0) + whole[92:])
    pial("convert", path, "-o", tmp_path / "b.nii")
    np.testing.assert_allclose(
        nib.load(tmp_path / "b.nii").affine, nib.load(path).affine, atol=1e-6
    )
    path.write_bytes(whole[:254] + struct.pack("<h", 1) + whole[256:280] + bytes(48) + whole[328:])
    assert "no size or no place" in pial.refuses("info", path)
