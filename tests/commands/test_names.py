"""The same idea has the same flag, key and unit in every command."""

import re
from collections import defaultdict
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "src"
# The application's own requests, and those of the C API, have no flags.
FILES = [path for path in SOURCE.rglob("*.c") if not re.match(r"show_|handles", path.name)]

# A flag is declared once. These are declared again, and mean the same.
ONE_OR_SEVERAL = {"discrepancy", "estimate", "fill", "folder", "method", "moment", "particles"}
ONE_OR_SEVERAL |= {"snr", "snr-db"}
VALUES = {"INTEGER": "number", "NUMBER": "number", "NUMBERS": "number", "LIST": None}
VALUES |= {"TEXT": "text", "INPUT": "text", "OUTPUT": "output", "FLAG": "flag"}

# What may follow the last underscore of a key is spelled one way.
MISSPELLED = r"_(s|sec|cm|um|Hz|nam|uv|ft|dB|pct|share|degrees|rad)$"


def declarations():
    """The fields of each `const option`, by its flag."""
    found = defaultdict(list)
    for path in FILES:
        for body in re.findall(
            r"const option \w+ = \{(\s*\.name = \".*?)\};", path.read_text(), re.S
        ):
            fields = dict(re.findall(r'\.(\w+) =\s+"?([^",]+)', body))
            found[fields["name"]].append(fields)
    return found


def test_a_flag_is_declared_once():
    flags = declarations()
    assert len(flags) > 150
    assert {name for name, each in flags.items() if len(each) > 1} <= ONE_OR_SEVERAL


def test_a_flag_has_one_unit_and_one_kind_of_value():
    for name, each in declarations().items():
        kinds = {VALUES[fields["type"].removeprefix("OPTION_")] for fields in each} - {None}
        assert len({fields.get("unit") for fields in each}) == 1 and len(kinds) <= 1, name
        assert re.fullmatch(r"[a-z]+(-[a-z]+)*", name)


def test_no_flag_is_another_in_the_plural():
    """But for these: a list of things and one of them, or a file of them."""
    flags = declarations()
    assert {name for name in flags if f"{name}s" in flags} <= {"source", "event", "region"}


def test_keys_spell_their_units_alike():
    setter = r'summary_\w+\((?:[^,()]|\([^()]*\))+,\s*"(\w+)"'
    keys = {key for path in FILES for key in re.findall(setter, path.read_text())}
    assert {"position_mm", "rate_hz", "moment_nAm"} <= keys
    assert not [key for key in keys if re.search(MISSPELLED, key)]
