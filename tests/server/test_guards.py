"""Each guard of `pial gui`, against a server that the test starts on folders of its own."""

import http.client
import json
import os
import re
import signal
import time
from pathlib import Path
from xml.etree import ElementTree

import h5py
import pytest
from browser import PATIENCE_S, serve
from stimulation import GEOMETRY, MARKUP, write_case

OUTSIDE = "outside the folders"
SCAN = {"recording": "voltage.csv", **GEOMETRY, "kind": "ecog", "method": "dipole-scan"}


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    """`given` is served. `given-not` has the same files, and a name that starts alike."""
    top = tmp_path_factory.mktemp("guards")
    for name in "given", "given-not":
        (top / name).mkdir()
        write_case(top / name)
    (top / "given/link.off").symlink_to(top / "given-not/cortex.off")
    (top / "given/door").symlink_to(top / "given-not")
    return top


@pytest.fixture(scope="module")
def server(pial, top):
    with serve(pial, top / "given") as server:
        yield server


def test_it_listens_on_loopback_alone(server):
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    own = [row[1] for row in rows if row[1].endswith(f":{server.port:04X}") and row[3] == "0A"]
    assert own == [f"0100007F:{server.port:04X}"]


@pytest.mark.parametrize("route", ["/", "/forms", "/file?path=voltage.csv", "/run"])
def test_every_route_needs_the_token_the_host_and_the_origin(server, route):
    body = "{}" if route == "/run" else None
    wrong = f"{route}{'&' if '?' in route else '?'}token={'0' * len(server.token)}"
    assert server.ask(route, body)[0] == 200
    assert server.ask(route, body, token=False)[0] == 403
    assert server.ask(wrong, body, token=False)[0] == 403
    for host in "pial.invalid", "127.0.0.1.invalid", "localhost:80.invalid":
        assert server.ask(route, body, {"Host": host})[0] == 403
    for origin in "http://pial.invalid", "http://127.0.0.1:1", "null":
        assert server.ask(route, body, {"Origin": origin})[0] == 403
    tunnel = {"Host": "localhost:8400", "Origin": "http://localhost:8400"}
    assert server.ask(route, body, tunnel)[0] == 200


def test_requests_are_capped_and_checked(server):
    assert server.ask("/run", "", {"Content-Length": str(10**9)})[0] == 413
    with pytest.raises((OSError, http.client.HTTPException)):
        server.ask("/run", iter(64 * [65536 * b" "]))
    assert "must be JSON" in server.ask("/run", "[1,")[1]
    assert "error" in server.run("gui", folder="door")


@pytest.mark.parametrize(
    "change",
    [
        {"recording": "../given-not/voltage.csv"},
        {"recording": "../given-not/missing.csv"},
        {"sensors": "TOP/given-not/electrodes.tsv"},
        {"sources": "link.off"},
        {"sources": "cortex.off,door/cortex.off"},
        {"sources": "door/cortex.off@ball:0,0,70,20"},
        {"conductivity": "../given-not/head.cond"},
        {"output": "../given-not/out.tsv"},
        {"output": "door/out.tsv"},
    ],
)
def test_a_path_outside_the_folders_is_refused(server, top, change):
    change = {name: value.replace("TOP", str(top)) for name, value in change.items()}
    assert OUTSIDE in server.run("localize", **SCAN | change)["error"]
    assert not (top / "given-not/out.tsv").exists()


def test_paths_inside_files_are_held_too(pial, server, top):
    pial("head", "--head", top / "given-not/skull.off", "-o", top / "given-not/head.geom")
    text = (top / "given-not/head.geom").read_text()
    (top / "given/head.geom").write_text(text.replace("head-0", "../given-not/head-0"))
    assert OUTSIDE in server.run("localize", **SCAN | {"head": "head.geom"})["error"]

    assert server.run("localize", **SCAN, output="own.h5")["summary"]["peaks"]
    (top / "given-not/other.h5").write_bytes((top / "given/own.h5").read_bytes())
    with h5py.File(top / "given/own.h5", "r+") as file:
        del file["sources"]
        file["sources"] = h5py.ExternalLink(str(top / "given-not/other.h5"), "/sources")
    assert "error" in server.run("show-result", path="own.h5")


def test_listing_downloads_and_the_demo_are_held_too(server, top):
    listing = server.run("show-folder", path=".")["summary"]
    assert "cortex.off" in listing["files"]
    assert "link.off" not in listing["files"] and "door" not in listing["folders"]
    assert OUTSIDE in server.run("show-folder", path="..")["error"]
    assert server.ask("/file?path=link.off")[0] == 403
    assert OUTSIDE in server.run("demo", folder="../made")["error"]
    assert not (top / "made").exists()


def test_a_name_stays_text_in_an_exported_figure(server, top):
    outcome = server.run(
        "localize", **SCAN | {"recording": "burst.csv", "bad": "G29,G36,G37"}, output="figure.svg"
    )
    assert outcome["summary"]["peaks"][0]["nearest_channel"] == MARKUP
    tags = {
        node.tag.rpartition("}")[2] for node in ElementTree.parse(top / "given/figure.svg").iter()
    }
    assert "svg" in tags and "b" not in tags


def test_only_known_files_open_paths_without_the_fence():
    """These open a path that the probe of io_read(), or output_open(), has passed already,
    or else what the system says of itself."""
    passed = "ctf/recording fiff/sniff fiff/writer folder freesurfer/mgh h5/file mat/version73"
    source = Path(__file__).resolve().parents[2] / "src"
    opening = re.compile(r"\b(f?open|gzopen|opendir|mkdir|H5Fopen|H5Fcreate)\(")
    texts = {str(path.relative_to(source)): path.read_text() for path in source.rglob("*.c")}
    bare = {name for name, text in texts.items() if opening.search(text) and "fence_" not in text}
    assert bare <= {
        "base/machine.c",
        *(f"io/{name}.c" for name in [*passed.split(), "nifti_write"]),
    }


@pytest.mark.parametrize("ending", ["killed", "abandoned"])
def test_a_run_that_ends_badly_leaves_the_server_and_nothing_else(server, ending):
    slow = SCAN | {"recording": "burst.csv", "method": "particles", "particles": "300000"}
    request = {"command": "localize", "options": [*slow.items(), ("baseline", "0,99")]}
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE_S)
    connection.request("POST", f"/run?token={server.token}", json.dumps(request))
    answer = connection.getresponse()
    assert any(b'"progress"' in line for line in answer)
    if ending == "killed":
        (job,) = server.jobs()
        os.kill(job, signal.SIGKILL)
        assert b'"summary"' not in answer.read()
    answer.close()
    connection.close()
    deadline = time.monotonic() + PATIENCE_S
    while server.jobs() and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not server.jobs()
    assert server.run("info", file="voltage.csv")["summary"]


def test_a_large_store_of_runs_is_warned_of_and_left_alone(server, top):
    def warnings():
        request = {"command": "head", "options": [["head", "skull.off"]], "keep": True}
        last = json.loads(server.ask("/run", json.dumps(request))[1].strip().splitlines()[-1])
        assert "error" not in last, last["error"]
        assert (top / "given" / last["kept"]).exists()
        return " ".join(last["summary"]["warnings"])

    assert "pial-runs" not in warnings()
    large = top / "given/pial-runs/large.h5"
    large.touch()
    os.truncate(large, 3 * 10**9)
    assert "pial-runs holds 3 results, of 3.0 GB" in warnings()
    large.unlink()
