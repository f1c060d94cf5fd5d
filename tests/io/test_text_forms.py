"""Text as people and spreadsheets save it gives the right values, or a message with the cause."""

import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

POINTS = [[10.5, 60.25, 30], [-20.5, 50, 41.5], [30, -40.75, 50.5]]
SIGNALS = [[1.5, 2.5, -3.5], [4.5, 5.5, 6.5]]
CORNERS = "80 0 0\n0 80 0\n0 0 80\n"
TETRAHEDRON = "OFF\n4 4 0\n" + CORNERS + "-50 -50 -50\n3 0 1 2\n3 0 3 1\n3 1 3 2\n3 2 3 0\n"
GEOM = 'Interfaces 1\nInterface I: "a.off"\nDomains 2\nDomain Brain: -I\nDomain Air: +I\n'
VHDR = (
    "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
    "MarkerFile=a.vmrk\nDataFormat=ASCII\nNumberOfChannels=2\nSamplingInterval=4000\n"
    "[Channel Infos]\nCh1=A,,0.5,µV\nCh2=B,,1,µV\n"
)
BRAINVISION = {
    "a.vhdr": VHDR,
    "a.vmrk": "[Marker Infos]\nMk1=Comment,Töne,2,1,0\n",
    "a.eeg": "3 4.5\n5 5.5\n-7 6.5\n",
}
BIDS = {
    "sub-1_electrodes.tsv": "name\tx\ty\tz\nA\t50\t10\t30\n",
    "sub-1_coordsystem.json": '{"iEEGCoordinateSystem": "CTF", "iEEGCoordinateUnits": "mm"}',
}


def save(folder, files, encoding="utf-8"):
    """Gives the first of the files."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding=encoding)
    return folder / next(iter(files))


def read(pial, path, *words):
    summary = pial("convert", path, *words, "-o", path.parent / "read.npy")
    return summary, np.load(path.parent / "read.npy")


def rows(pattern, names="ABC"):
    listed = enumerate(zip(names, POINTS, strict=True), 1)
    return "".join(pattern.format(*p, name=name, i=i) + "\n" for i, (name, p) in listed)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Висок"), ("gbk", "左颞"), ("cp932", "表側頭"), ("cp949", "측두")],
)
def test_a_legacy_code_page_is_said_and_can_be_given(pial, tmp_path, encoding, name):
    names = [name + k for k in "123"]
    path = save(tmp_path, {"a.csv": "name,x,y,z\n" + rows("{name},{},{},{}", names)}, encoding)
    assert "--encoding" in pial("info", path)["warnings"][0]
    summary = pial("info", path, "--encoding", encoding)
    assert (summary["channel_names"], summary["warnings"]) == (names, [])
    assert "not known" in pial.refuses("info", path, "--encoding", "klingon")
    assert "not in the encoding" in pial.refuses("info", path, "--encoding", "ascii")


def test_a_western_or_declared_code_page(pial, tmp_path):
    summary = pial("info", save(tmp_path, {"a.txt": rows("{name} {} {} {}", "ÄBC")}, "cp1252"))
    assert (summary["channel_names"][0], summary["warnings"]) == ("Ä", [])
    assert "CP1252" in summary["notes"][0]
    cap = (
        '<?xml version="1.0" encoding="windows-1251"?><Electrodes><Electrode><Name>Лоб</Name>'
        "<Theta>45</Theta><Phi>90</Phi><Radius>1</Radius></Electrode></Electrodes>"
    )
    assert pial("info", save(tmp_path, {"a.bvef": cap}, "cp1251"))["channel_names"] == ["Лоб"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("ditto.tsv", "name\tx\ty\tz\tside\n" + rows('{name}\t{}\t{}\t{}\t"')),
        ("remarks.txt", rows("{name} {} {} {:.1f} # row 1.5")),
        ("pandas.xyz", rows("{i}.0 {} {} {} {name}")),
        ("texts.tsv", "name\tx\ty\tz\ta\tb\n" + rows("{name}\t{}\t{}\t{}\tv 1.2\tgap 3.5")),
    ],
)
def test_positions(pial, tmp_path, name, text):
    summary, found = read(pial, save(tmp_path, {name: text}))
    assert summary["channel_names"] == ["A", "B", "C"]
    assert_allclose(1e3 * found, POINTS)


def test_sources_in_lps_and_polar_positions_from_a_spreadsheet(pial, tmp_path):
    path = save(tmp_path, {"a.csv": "l,p,s\n" + rows("{},{},{}")})
    assert_allclose(1e3 * read(pial, path, "--as", "sources")[1], np.multiply(POINTS, [-1, -1, 1]))
    path = save(tmp_path, {"a.loc": '"1";"90";"0,5";"T 8"\n"2";"0";"0";"Cz"\n'})
    assert_allclose(read(pial, path)[1], [[0.095, 0, 0], [0, 0, 0.095]], atol=1e-12)


def test_three_columns_as_a_matrix_are_not_scaled(pial, tmp_path):
    path = save(tmp_path, {"a.txt": rows("{} {} {}")})
    assert_allclose(read(pial, path, "--as", "matrix")[1], POINTS)


@pytest.mark.parametrize(
    "text",
    [
        "A (µV),B (µV),Time (ms)\n1.5,4.5,0\n2.5,5.5,4\n-3.5,6.5,8\n",
        "time;A;B\ns;[µV];[mV]\n0;1,5;0,0045\n0,004;2,5;0,0055\n0,008;-3,5;0,0065\n",
        "time,A (ΜV),B (ΜV)\n-,-,-\n0,1.5,4.5\n0.004,2.5,5.5\n0.008,-3.5,6.5\n",
        '"time","A_uV","B_uV"\n"1",0,1.5,4.5\n"2",0.004,2.5,5.5\n"3",0.008,-3.5,6.5\n',
        ",0,0.004,0.008\nA (uV),1.5,2.5,-3.5\nB (uV),4.5,5.5,6.5\n",
    ],
)
def test_recordings(pial, tmp_path, text):
    summary, found = read(pial, save(tmp_path, {"a.csv": text}), "--as", "recording")
    assert (summary["channel_names"], summary["rate_hz"]) == (["A", "B"], 250)
    assert_allclose(1e6 * found, SIGNALS)


def test_a_wide_matrix_under_a_comment(pial, tmp_path):
    values = np.random.default_rng(0).normal(size=(2, 1000))
    np.savetxt(tmp_path / "a.txt", values, header="gain")
    assert np.array_equal(read(pial, tmp_path / "a.txt")[1], values)


def test_events_keep_their_texts_and_units(pial, tmp_path):
    text = "onset (msec)\ttrial_type\n500\tnone\n1500\tgain 0.5\nn/a\tgain 1.5\n2500\tgain 0.5\n"
    summary = pial("convert", save(tmp_path, {"a.tsv": text}), "-o", tmp_path / "b.csv")
    listed = csv.DictReader((tmp_path / "b.csv").read_text().splitlines())
    found = [(float(row["onset"]), row["trial_type"]) for row in listed]
    assert found == [(0.5, "none"), (1.5, "gain 0.5"), (2.5, "gain 0.5")]
    assert "line 4" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("changed", "encoding"),
    [
        ({}, "utf-16"),
        ({"a.eeg": "3,0 4,5\n5,0 5,5\n-7,0 6,5\n"}, "utf-8"),
        ({"a.eeg": "3,4.5\n5,5.5\n-7,6.5\n"}, "utf-8-sig"),
        ({"a.vhdr": VHDR.replace("=4000", '="4000"')}, "cp1252"),
    ],
)
def test_brainvision(pial, tmp_path, changed, encoding):
    summary, found = read(pial, save(tmp_path, BRAINVISION | changed, encoding))
    assert_allclose(1e6 * found, SIGNALS)
    assert summary["event_counts"] == [{"event": "Comment/Töne", "count": 1}]


def test_a_conductivity_with_a_decimal_comma_and_a_model_from_slicer(pial, tmp_path):
    files = {"a.geom": GEOM, "a.off": TETRAHEDRON, "a.cond": "Air 0,0\nBrain 0,33\n"}
    assert pial("info", save(tmp_path, files))["domains"][0]["conductivity_s_per_m"] == 0.33
    model = "# SPACE=LPS\n" + "".join(f"v {row}\n" for row in CORNERS.splitlines()) + "f 1 2 3\n"
    summary = pial("info", save(tmp_path, {"a.obj": model}, "utf-16"))
    assert summary["lower_corner_mm"] == [-80, -80, 0]


def test_a_typed_coordinate_system(pial, tmp_path):
    marks = {"NAS": ["90", "0", "0"], "LPA": [10, 70, 0], "RPA": [10, -70, 0]}
    system = {
        "ieegCoordinateSystem": " CTF ",
        "iEEGCoordinateUnits": "mm",
        "AnatomicalLandmarkCoordinates": marks,
        "AnatomicalLandmarkCoordinateSystem": "CTF",
    }
    path = save(tmp_path, BIDS | {"sub-1_coordsystem.json": json.dumps(system)})
    assert_allclose(1e3 * read(pial, path)[1], [[-10, 40, 30]])


def test_a_channel_list_whose_first_row_has_no_number(pial, tmp_path):
    text = "name\ttype\tunits\tlow_cutoff\nA\tSEEG\tuV\tDC\n" + rows("{name}\tSEEG\tuV\t0.5", "BCD")
    summary = pial("info", save(tmp_path, {"a_channels.tsv": text}))
    assert summary["channel_names"] == ["A", "B", "C", "D"]


@pytest.mark.parametrize("gap", ["\t", ";", ","])
def test_a_cohort(pial, tmp_path, gap):
    path = save(tmp_path, {"a – b.txt": rows("{name} {} {} {}")})
    text = f'Cohort||\nID|File|Bad\n=1+1|{path}|"A,B"\n007|{path}|C\n'.replace("|", gap)
    out = tmp_path / "out.csv"
    summary = pial("batch", save(tmp_path, {"c.csv": text}), "--command", "info", "-o", out)
    assert [row["result"]["bad_channels"] for row in summary["results"]] == [["A", "B"], ["C"]]
    assert [row["id"] for row in csv.DictReader(out.read_text().splitlines())] == ["'=1+1", "007"]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.csv": 'A,B\n666,"-1,303"\n"1,725",25\n'}, "separates thousands"),
        ({"a.csv": "name,x,y,z,x,y,z\n" + rows("{name},{},{},{},1,2,3")}, "several sets"),
        ({"a.csv": "name,x,y,z,status\n" + rows("{name},{},{},{},noisy")}, "neither good nor bad"),
        ({"a_channels.tsv": "name\ttype\tunits\nA\tECOG.\tuV\n"}, "ECOG."),
        (BIDS | {"sub-1_coordsystem.json": '{"iEEGCoordinateSystem": "CFT"}'}, "CFT"),
        (BRAINVISION | {"a.vmrk": "[Marker Infos]\nMk1=Comment,a,b,2,1,0\n"}, "Mk1"),
    ],
)
def test_a_doubt_is_said(pial, tmp_path, files, words):
    assert words in " ".join(pial("info", save(tmp_path, files))["warnings"])


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.csv": "A,B\n1.5,2\n#DIV/0!,3\n4,5\n6,7\n"}, '"#DIV/0!" is not a number'),
        ({"a.csv": "A;B\n1,5;2\n#WERT!;3\n4;5\n6;7\n"}, '"#WERT!" is not a number'),
        ({"a.csv": "A,B\n1.5,2\n####,3\n4,5\n6,7\n"}, '"####" is not a number'),
        ({"a.csv": "A,B,C\n1,5,2,5,3,5\n4,5,5,5,6,5\n"}, "decimal ones"),
        ({"a.csv": "name,x,y,z\nA,(1),(2),3\n" + rows("{name},{},{},{}")}, '"(1)" is not a'),
        ({"a.csv": "name,x (voxel),y (voxel),z (voxel)\n" + rows("{name},{},{},{}")}, "voxels"),
        ({"a.sfp": "Z;(1.5);(2.5);3.5\n" + rows("{name};{};{};{}")}, '"(1.5)" is not a'),
        ({"a_channels.tsv": "type\tunits\nEEG\tuV\n"}, "no column of names"),
        ({"a.csv": "name,theta,phi\nA,0.5,1.2\nB,-1.5,0.3\n"}, "radians"),
        ({"a.csv": "onset,duration\n1,5,0\n2,5,0\n"}, "3 values under 2 headings"),
        ({"a.csv": "onset (ticks),duration\n15,0\n25,0\n"}, "unit of the column"),
        ({"a_events.tsv": "start\tduration\n1.5\t0\n"}, "no column of onsets"),
        ({"a.eve": "100 0 1\n2.500 0 1\n"}, "whole numbers"),
        ({"a.fcsv": "# CoordinateSystem = 0\n1,10,5,20,5,30,5,0,0,0,1,1,1,0,A,,\n"}, "decimal"),
        ({"a.dip": "# begin x y z qx qy qz g\n1 nan 2 3 0 0 1 90\n"}, "no number for x"),
        ({"a.label": "#!ascii label\n1\n10.5 20 30 0\n"}, "no vertex"),
        ({"a.off": TETRAHEDRON.replace("4 4 0", "4 3 0")}, "more rows"),
        ({"a.off": "4" + TETRAHEDRON}, "three coordinates"),
        ({"a.bnd": "NumberPolygons= 1\nTypePolygons= 4\n"}, "not triangles"),
        ({"a.cond": "Brain 0.33\nSkull 12.5 mS/m\n"}, "in S/m"),
        ({"a.cond": "Brain 0.33\nbrain 0.2\n"}, "different conductivities"),
        ({"a.xfm": "MNI Transform File\nLinear_Transform = 1;\nTransform_Type = Grid;"}, "chain"),
        ({"a.json": '[{"a": 1}, {"b": 2}]'}, "same keys"),
        ({"a.json": "[" * 99}, "limit"),
        ({"a.bvef": "<a>" * 99}, "limit"),
        ({"a.bvef": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}, "entity"),
        ({"a.geom": "Meshes 1\n" + 'Mesh: "a"\n' * 1001}, "limit"),
        (BIDS | {"sub-1_coordsystem.json": '{"a": 1,}'}, "not valid JSON"),
        (BRAINVISION | {"a.eeg": "3 4.5\n5\n-7 6.5\n1\n"}, "line 2 of a.eeg has 1 values"),
        (BRAINVISION | {"a.vhdr": VHDR.replace(",1,", ",1,5,")}, "decimal point"),
        (BRAINVISION | {"a.vhdr": VHDR + "[Coordinates]\nCh1=1,45,5,90\n"}, "decimal points"),
        (BRAINVISION | {"a.vhdr": VHDR.replace("ASCII", "TEXT")}, "DataFormat=TEXT"),
    ],
)
def test_the_cause_is_named(pial, tmp_path, files, words):
    assert words in pial.refuses("info", save(tmp_path, files))


def test_a_transposed_transform_is_named(pial, tmp_path):
    path = save(tmp_path, {"a.txt": "1 0 0 0\n0 1 0 0\n0 0 1 0\n5 6 7 1\n"})
    assert "transpose" in pial.refuses("info", path, "--as", "transform")


def test_the_text_files_of_ctf(pial, tmp_path):
    folder = runpy.run_path(str(Path(__file__).with_name("test_ctf.py")))["made_set"](tmp_path)
    save(folder, {"made.pos": "2\n1 Cz 1,5 0 12\n2 Pz -4 ? 11\n"}, "utf-16")
    summary = pial("info", folder)
    assert summary["digitized_points"] == 4
    assert "left out: 3" in summary["warnings"][0]
    markers = folder / "MarkerFile.mrk"
    markers.write_text(markers.read_text().replace("  +2\t+0.2", ""))
    assert 'announces 2 rows for "tone"' in pial.refuses("info", folder)
