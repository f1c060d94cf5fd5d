"""Whatever stops a write, the old files stay whole, and no output replaces an input."""

import contextlib
import ctypes
import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from stimulation import write_ball, write_case

SPHERES = "--origin 0,0,0 --radii 80,85,90 --kind ecog --sensors electrodes.tsv"
LOCALIZE = "localize burst.csv --leadfield gain.h5 --baseline 0,99 --method mne"
FORWARD = f"forward {SPHERES} --sources cortex.off"
SWEEP = "study sweep --leadfield gain.h5 --method mne --snr 4 --trials 20"
WRITERS = {
    FORWARD: "out.h5 out-fwd.fif out-fwd.fif.gz out.mat out.npy out.bin out.txt",
    "convert burst.csv --kind ecog": "out.h5 out.edf out.bdf out-raw.fif out.mat out.tsv",
    "convert cortex.off": "out.gii out.obj out.off out.ply out.stl out.tri lh.pial",
    "head skull.off": "out.geom out-bem.fif",
    LOCALIZE: "out.h5 out.stc out.gii out.mat out.npy out.png out.svg out.pdf",
    f"localize burst.csv {SPHERES} --sources grid:15 --method mne": "out.nii out.nii.gz",
}


@pytest.fixture(scope="module")
def inputs(pial, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write_case(folder)
    write_ball(folder / "cortex.off", 200, 70)
    pial(*FORWARD.split(), "-o", "gain.h5", cwd=folder)
    return folder


@pytest.fixture
def here(inputs, tmp_path, monkeypatch):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextlib.contextmanager
def unchanged(folder):
    before = contents(folder)
    yield
    after = contents(folder)
    assert [path for path in before | after if before.get(path) != after.get(path)] == []


def start(pial, line, **settings):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([pial.path, *line.split()], **streams | settings)


def fails(pial, line, **settings):
    with start(pial, line, **settings) as process:
        message = process.communicate(timeout=120)[1]
    assert process.returncode == 1, message
    return message


def room_for(size):
    """A disk that is full once a file has `size` bytes."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def as_ordinary_user():
    """Root gives up its power to ignore permissions."""
    drop_capability, override = 24, 1
    if os.geteuid() == 0 and ctypes.CDLL(None).prctl(drop_capability, override, 0, 0, 0) != 0:
        raise PermissionError


@pytest.mark.parametrize(
    "line", [f"{call} -o {name}" for call, names in WRITERS.items() for name in names.split()]
)
def test_a_full_disk_leaves_the_old_files(pial, here, line):
    before = contents(here)
    pial(*line.split())
    written = contents(here).keys() - before.keys()
    largest = max(path.stat().st_size for path in written)
    for path in written:
        path.write_text("old")
    for size in [largest - 20] + [largest // 3] * line.endswith((".h5", ".gz")):
        with unchanged(here):
            message = fails(pial, f"{line} --quiet", preexec_fn=room_for(size))
        assert "cannot be written: File too large" in message


def test_outputs_appear_together_or_not_at_all(pial, here):
    with unchanged(here):
        line = f"{LOCALIZE} -o peaks.json -o peaks.tsv -o out.h5"
        assert "out.h5" in fails(pial, line, preexec_fn=room_for(50000))


def test_a_study_whose_output_fails_loses_no_work(pial, here):
    (here / "out.tsv").write_text("old")
    assert "--figure" in pial.refuses(
        *SWEEP.split(), "-o", "out.tsv", "-o", "a.png", "--figure", "butterfly", status=2
    )
    assert (here / "out.tsv").read_text() == "old"
    assert any("going on" in note for note in pial(*SWEEP.split(), "-o", "out.tsv")["notes"])
    assert not list(here.glob("*.journal"))


@pytest.mark.parametrize(
    "output, words",
    [
        ("locked/out.h5", "Permission denied"),
        ("kept.h5", "read-only"),
        ("missing/out.h5", "folder does not exist"),
        ("folder.h5", "this is a folder"),
        ("pipe.h5", "a pipe or a device"),
        ("x" * 300 + ".h5", "shorter name"),
    ],
    ids=lambda text: text[:20],
)
def test_an_unwritable_output_is_refused_before_any_input_is_read(pial, here, output, words):
    (here / "locked").mkdir(0o555)
    (here / "folder.h5").mkdir()
    (here / "kept.h5").touch(0o444)
    os.mkfifo(here / "pipe.h5")
    try:
        message = fails(pial, f"localize missing.edf -o {output}", preexec_fn=as_ordinary_user)
    except subprocess.SubprocessError:
        pytest.skip("root cannot give up its powers here")
    assert words in message


def test_a_disk_without_room_is_refused_before_any_input_is_read(pial, here):
    assert "cannot be written" in fails(pial, "localize no.edf -o out.h5", preexec_fn=room_for(0))


def test_the_longest_name_and_a_link_can_be_written(pial, here):
    name = "x" * 251 + ".npy"
    (here / "link.npy").symlink_to(name)
    (here / name).write_text("old")
    pial(*FORWARD.split(), "-o", "link.npy")
    assert (here / "link.npy").is_symlink() and np.load(name).shape == (64, 200)


def is_writing(process, folder):
    """Whether it has an output of over 1 MB open."""
    with contextlib.suppress(OSError):
        return any(
            str(folder) in os.readlink(link) and link.stat().st_size > 1e6
            for link in Path(f"/proc/{process.pid}/fd").iterdir()
        )


def has_unnamed_files(folder):
    with contextlib.suppress(OSError):
        os.close(os.open(folder, os.O_TMPFILE | os.O_RDWR))
        return True


@pytest.mark.parametrize("name", ["out.h5", "out.stc", "out.npy"])
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_during_a_write_leaves_the_old_file(pial, here, name, sent):
    if sent == signal.SIGKILL and not has_unnamed_files(here):
        pytest.skip("on this disk a kill leaves a hidden file")
    pial(*f"forward {SPHERES} --sources grid:8 -o fine.h5".split())
    noise = np.random.default_rng(0).standard_normal((64, 3000)).astype(np.float32)
    np.save("long.npy", 1e-5 * noise)
    (here / name).write_text("old")
    line = f"localize long.npy --leadfield fine.h5 --method mne -o {name}"
    with unchanged(here), start(pial, line) as process:
        while process.poll() is None and not is_writing(process, here):
            time.sleep(0.001)
        process.send_signal(sent)
        message = process.communicate(timeout=120)[1]
    assert process.returncode == -sent
    assert sent == signal.SIGKILL or "stopped on request" in message


def test_ctrl_c_ends_a_run_that_cannot_report_progress(pial, here):
    """It is stuck printing into a pipe that no one reads."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with contextlib.suppress(BlockingIOError):
        while os.write(writer, bytes(4096)):
            pass
    os.set_blocking(writer, True)
    with start(pial, "info burst.csv", stdout=writer) as process:
        assert "note" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "stopped on request" in process.communicate(timeout=120)[1]
    os.close(reader)
    os.close(writer)
    assert process.returncode == -signal.SIGINT


def test_a_closed_pipe_is_a_message(pial, here):
    reader, writer = os.pipe()
    os.close(reader)
    for line in "--help", "info burst.csv", "info burst.csv --json":
        assert "standard output cannot be written" in fails(pial, line, stdout=writer)
    with start(pial, f"{FORWARD} -o out.npy", stderr=writer) as process:
        process.communicate()
    os.close(writer)
    assert process.returncode == 0 and np.load("out.npy").shape == (64, 200)


def test_notes_stay_out_of_a_file_when_standard_error_is_closed(pial, here):
    line = "convert burst.csv -o out.edf"
    pial(*line.split())
    with unchanged(here), start(pial, line, preexec_fn=lambda: os.close(2)) as process:
        process.communicate()
    assert process.returncode == 0


@pytest.mark.parametrize(
    "line",
    [
        "convert burst.csv -o ./burst.csv",
        "convert burst.csv -o below/../burst.csv",
        "convert burst.csv -o soft.csv",
        "convert soft.csv -o burst.csv",
        "convert burst.csv -o hard.csv",
        f"{LOCALIZE} --courses burst.csv",
        f"{LOCALIZE} --save-filter gain.h5",
        f"{FORWARD} -o electrodes.tsv",
        "head own.geom -o link.h5",  # a file that the input names
        "head own-0.tri -o own.geom",  # a file that the output brings along
        "head skull.off --conductivity own.cond -o own.geom",
        f"{SWEEP} --journal gain.h5",
        "batch rows.tsv -o rows.tsv",
        "batch rows.tsv -o burst.csv",
    ],
)
def test_an_output_never_replaces_an_input(pial, here, line):
    (here / "below").mkdir()
    (here / "soft.csv").symlink_to("burst.csv")
    (here / "hard.csv").hardlink_to("burst.csv")
    (here / "rows.tsv").write_text("command\tfile\ninfo\tburst.csv\n")
    pial("head", "skull.off", "--conductivity", "0.3", "-o", "own.geom")
    (here / "link.h5").symlink_to("own-0.tri")
    with unchanged(here):
        assert "would replace an input" in pial.refuses(*line.split(), status=2)


@pytest.mark.parametrize(
    "line",
    [
        f"{FORWARD} -o out.npy -o ./out.npy",
        f"{LOCALIZE} -o out.npy --courses out.npy",
        f"{SWEEP} -o out.tsv --journal out.tsv",
        f"{LOCALIZE} -o out.stc -o out-lh.stc",
    ],
)
def test_two_outputs_cannot_share_a_name(pial, here, line):
    with unchanged(here):
        assert "two outputs" in pial.refuses(*line.split(), status=2)


@pytest.mark.parametrize(
    "rows, words",
    [
        ("burst.csv\ta.npy\nvoltage.csv\t./a.npy", "which line 2 writes"),
        ("burst.csv\tvoltage.csv\n./voltage.csv\ta.npy", "which line 2 writes"),
        ("burst.csv\trows.tsv", "would replace an input"),
    ],
)
def test_a_row_of_a_batch_replaces_nothing_that_the_batch_needs(pial, here, rows, words):
    (here / "rows.tsv").write_text(f"file\toutput\n{rows}\n")
    with unchanged(here):
        assert words in pial.refuses("batch", "rows.tsv", "--command", "convert")
