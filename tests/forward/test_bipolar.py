"""Recordings whose channels are differences of two contacts."""

import json

import edfio
import numpy as np
import pytest
from made_subject import write_table
from shells import SERIES, write_head

SOURCE = np.array([21.0, 9, 33])
SHAFTS = {"LA": (30, 0, 20), "LB": (12, 20, 24), "LC": (10, -4, 44), "LD": (30, 18, 42)}
CONTACTS = {
    f"{shaft}{k + 1}": np.add(tip, (k - 3) * np.array([3.0, 1, 0.5 * i]))
    for i, (shaft, tip) in enumerate(SHAFTS.items())
    for k in range(8)
}
PAIRS = [(shaft, k) for shaft in SHAFTS for k in range(1, 8)]
BANANA = "Fp1 F7 T3 T5 O1,Fp2 F8 T4 T6 O2,Fp1 F3 C3 P3 O1,Fp2 F4 C4 P4 O2,Fz Cz Pz"
SEEG = (*SERIES, "--kind", "seeg")
GRID = ("--sources", "ball:21,9,33,15")


def write_edf(path, names, values):
    wave = np.sin(np.arange(100) / 5)
    signals = [
        edfio.EdfSignal(1e6 * value * wave, 100, label=name, physical_dimension="uV")
        for name, value in zip(names, values, strict=True)
    ]
    edfio.Edf(signals).write(path)
    return path


def potentials(pial, folder, source, *words):
    """Of a dipole of 100 nAm, at each contact."""
    np.savetxt(folder / "dipole.txt", [[*source, 0.6, 0, 0.8]])
    dipole = ("--sources", folder / "dipole.txt")
    pial("forward", *words, *dipole, "-o", folder / "gain.npy")
    return 1e-7 * np.load(folder / "gain.npy")[:, 0]


@pytest.fixture(scope="module")
def implant(pial, tmp_path_factory):
    folder = tmp_path_factory.mktemp("implant")
    table = folder / "contacts.tsv"
    write_table(table, CONTACTS, list(CONTACTS.values()))
    values = potentials(pial, folder, SOURCE, *SEEG, "--sensors", table)
    return table, dict(zip(CONTACTS, values, strict=True))


def paired(path, values, form="{0}{1}-{0}{2}"):
    names = [form.format(shaft, k, k + 1) for shaft, k in PAIRS]
    return write_edf(path, names, [values[f"{s}{k}"] - values[f"{s}{k + 1}"] for s, k in PAIRS])


def locate(pial, recording, *words, method="dipole-fit", source=SOURCE):
    """The summary, and all that was said, of a run that finds the dipole."""
    words = ("localize", recording, "--method", method, "--window", "80,80", *words)
    done = pial.run(*words, "--json")
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    peak = summary["peaks"][0]
    assert np.linalg.norm(peak["position_mm"] - source) < 0.1
    assert peak["goodness_of_fit"] > 0.9999
    assert abs(peak["moment_nAm"]) == pytest.approx(100, rel=0.01)
    return summary, done.stderr


@pytest.mark.parametrize(
    "form",
    [
        "{0}{1}-{0}{2}",
        "{0}{1}-{2}",
        "EEG {0}0{1}-{0}0{2}",
        "{0}{1} - {0}{2}",
        "{0}{1}-Ref-{0}{2}-Ref",
    ],
)
def test_pairs_in_any_spelling(pial, implant, tmp_path, form):
    table, values = implant
    recording = paired(tmp_path / "pairs.edf", values, form)
    summary, said = locate(pial, recording, *SEEG, "--sensors", table)
    assert "28 channels are taken as bipolar" in said
    assert summary["channels"] == summary["rank"] == 28


@pytest.mark.parametrize("method", ["dipole-scan", "dipole-fit"])
def test_a_stored_lead_field_of_contacts(pial, implant, tmp_path, method):
    table, values = implant
    stored = tmp_path / "contacts.h5"
    pial("forward", *SEEG, "--sensors", table, *GRID, "-o", stored)
    locate(pial, paired(tmp_path / "pairs.edf", values), "--leadfield", stored, method=method)


@pytest.mark.parametrize("reference", ["Ref", "G2", "LA1"])
def test_a_common_reference_is_no_pair(pial, implant, tmp_path, reference):
    table, values = implant
    names = [name for name in values if name != reference]
    recording = write_edf(
        tmp_path / "common.edf",
        [f"{name}-{reference}" for name in names],
        [values[name] - values.get(reference, 3e-5) for name in names],
    )
    with_ref = tmp_path / "with-ref.tsv"
    with_ref.write_text(table.read_text() + "REF\t0\t0\t60\n")
    summary, said = locate(pial, recording, *SEEG, "--sensors", with_ref)
    assert "bipolar" not in said
    assert summary["rank"] == len(names) - 1


def test_pairs_beside_single_contacts(pial, implant, tmp_path):
    table, values = implant
    signals = {f"{name}-Ref": value + 2e-5 for name, value in values.items() if name < "LC"}
    for shaft, k in PAIRS[14:]:
        signals[f"{shaft}{k + 1}-{k}"] = values[f"{shaft}{k + 1}"] - values[f"{shaft}{k}"]
    recording = write_edf(tmp_path / "mixed.edf", signals, signals.values())
    summary, _ = locate(pial, recording, *SEEG, "--sensors", table)
    assert (summary["channels"], summary["rank"]) == (30, 29)


def test_prepare_keeps_the_contacts(pial, implant, tmp_path):
    table, values = implant
    raw = write_edf(tmp_path / "sub-1_ieeg.edf", values, values.values())
    (tmp_path / "sub-1_electrodes.tsv").write_text(table.read_text())
    outputs = ("-o", tmp_path / "pairs.h5", "-o", tmp_path / "pairs-raw.fif")
    pial("prepare", raw, "--reference", "bipolar", *outputs)
    locate(pial, tmp_path / "pairs.h5", *SEEG)
    locate(pial, tmp_path / "pairs-raw.fif", *SEEG, "--sensors", table)


def test_a_bids_folder_of_pairs(pial, implant, tmp_path):
    table, values = implant
    (tmp_path / "sub-1_electrodes.tsv").write_text(table.read_text())
    locate(pial, paired(tmp_path / "sub-1_ieeg.edf", values), *SEEG)


def test_channels_are_chosen_by_pair_or_by_contact(pial, implant, tmp_path):
    table, values = implant
    recording = paired(tmp_path / "pairs.edf", {**values, "LB3": 1e-3})
    geometry = (*SEEG, "--sensors", table)
    assert locate(pial, recording, *geometry, "--bad", "LB3,LA1-LA2")[0]["channels"] == 25
    picked = ",".join(f"{s}{k}-{s}{k + 1}" for s, k in PAIRS if k > 3)
    assert locate(pial, recording, *geometry, "--pick", picked)[0]["channels"] == 16


@pytest.mark.parametrize("form", ["{0}{1}-{0}{2}", "{0}{1}-{2}"])
def test_one_position_for_a_pair_is_refused(pial, implant, tmp_path, form):
    names = [form.format(shaft, k, k + 1) for shaft, k in PAIRS]
    write_table(tmp_path / "middles.tsv", names, [CONTACTS[f"{s}{k}"] for s, k in PAIRS])
    recording = paired(tmp_path / "pairs.edf", implant[1], form)
    message = pial.refuses(
        "localize", recording, *SEEG, *GRID, "--sensors", tmp_path / "middles.tsv"
    )
    assert "needs the positions of both its contacts" in message


def test_a_map_takes_no_pairs(pial, implant, tmp_path):
    recording = paired(tmp_path / "pairs.edf", implant[1])
    message = pial.refuses("map", recording, *write_head(tmp_path, 1), "--sensors", implant[0])
    assert "a map needs the potential of each contact" in message


def test_a_clinical_eeg_needs_only_its_names(pial, tmp_path):
    chains = [chain.split() for chain in BANANA.split(",")]
    names = sorted({name for chain in chains for name in chain})
    single = write_edf(tmp_path / "single.edf", names, np.ones(len(names)))
    values = dict(
        zip(names, potentials(pial, tmp_path, SOURCE, *SERIES, "--sensors", single), strict=True)
    )
    signals = {
        f"EEG {a}-{b}".upper(): values[a] - values[b]
        for chain in chains
        for a, b in zip(chain, chain[1:], strict=False)
    }
    _, said = locate(pial, write_edf(tmp_path / "banana.edf", signals, signals.values()), *SERIES)
    assert '"EEG FP1-F7" = Fp1 − F7' in said
