"""No name goes that a script or a compiled program may rely on."""

import re
import runpy
from pathlib import Path

import browser
import pytest

NAMES = runpy.run_path(str(Path(__file__).with_name("names.py")))


@pytest.mark.parametrize("kind", NAMES["LISTS"])
def test_the_names_are_kept(pial, kind):
    if kind == "keys":
        browser.require_front_end(pial)
    promised, present = NAMES["promised"](kind), set(NAMES["LISTS"][kind](pial))
    assert not sorted(promised - present), "these are promised, and have gone or changed"
    assert not sorted(present - promised), "these are new: `make names` lists them"


def test_every_command_method_and_study_has_a_call():
    flags = "\n".join(NAMES["promised"]("flags"))
    wanted = set(re.findall(r"^\S+$", flags, re.M)) - {"gui", "read", "write"}
    wanted |= {f"localize {name}" for name in re.findall(r"^method (\S+)$", flags, re.M)}
    wanted |= {f"study {name}" for name in re.findall(r"^study 0:study=(\S+)$", flags, re.M)}
    called = {line.partition(":")[0] for line in NAMES["promised"]("keys")}
    assert not wanted - called - {name.split()[0] for name in called}, "add it to calls.txt"


def test_only_the_headers_functions_are_exported():
    listed = "\n".join(NAMES["symbols"](None))
    assert set(re.findall(r"^exported (\w+)", listed, re.M)) == set(re.findall(r"(\w+)\(", listed))
