"""The names that pial keeps for ever, a line each in the lists of this folder.

`make names` runs this file, which adds the present names to the lists. It never takes one out.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.append(str(ROOT / "tests" / "support"))

import browser  # noqa: E402
import made_subject  # noqa: E402
import pial as package  # noqa: E402
from pial._library import Handle, library  # noqa: E402


def declarations():
    """The headers' functions and types, without their parameters' names, and enums' values."""
    for header in (ROOT / "include" / "pial").glob("*.h"):
        text = " ".join(re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL).split())
        yield f"#include <pial/{header.name}>"
        yield from re.findall(r"PIAL_\w+ = \d+", text)
        yield from (f"typedef enum {name}" for name in re.findall(r"} (pial_\w+);", text))
        for line in re.findall(r"(?:PIAL_API (?!__)|(?=typedef (?!enum)))([^;]*);", text):
            name, bracket, parameters = line.rpartition("(")
            yield name + bracket + re.sub(r" ?(?<=[ *])\w+(?=(\[\d*\])?[,)])", "", parameters)


def symbols(program):
    listed = subprocess.check_output(["nm", "-D", "--defined-only", library._name], text=True)
    yield from (f"exported {line.split()[-1]}" for line in listed.splitlines())
    yield from declarations()


def described():
    result = Handle(library.pial_describe_commands, library.pial_result_free)
    return json.loads(library.pial_result_json(result))


def option_lines(start, option):
    yield " ".join(filter(None, [start, option["type"], option.get("unit")]))
    yield from (f"{start}={word}" for word in option.get("choices", "").split("|") if word)


def flags(program):
    """Each command, its arguments in order, and its flags with their types, units and choices."""
    tables = described()
    for command in tables["commands"]:
        name = command["name"]
        yield name
        for place, option in enumerate(command["arguments"]):
            yield from option_lines(f"{name} {place}:{option['name']}", option)
        for option in (one for group in command["groups"] for one in group["options"]):
            yield from option_lines(f"{name} --{option['name']}", option)
        yield from [f"{name} takes the methods' flags"] if command["takes_methods"] else []
    for method in tables["methods"]:
        yield f"method {method['name']}"
        for option in method["options"]:
            yield from option_lines(f"method {method['name']} --{option['name']}", option)
    general = program.run("info", "--help").stdout.partition("\nGeneral\n")[2]
    yield from (f"every command {flag}" for flag in re.findall(r"(?<= )--?[a-z-]+", general))


def key_paths(value, path=""):
    """Such as `peaks[].position_mm`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}".lstrip(".")
            yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")


def make_inputs(folder):
    made_subject.make_subject(folder / "subject", count=400)
    scalp = made_subject.spiral(24)[0] * made_subject.SKULL * max(made_subject.LAYERS.values())
    made_subject.write_table(folder / "cap.tsv", [f"E{i}" for i in range(24)], scalp)
    rows = "".join(f"{0.4 * i}\t0\ttone\n" for i in range(1, 7))
    (folder / "events.tsv").write_text(f"onset\tduration\ttrial_type\n{rows}")
    rows = "signal.h5\tgain.h5\nmissing.h5\tgain.h5\n"
    (folder / "cohort.tsv").write_text(f"recording\tleadfield\n{rows}")


def calls():
    lines = (HERE / "calls.txt").read_text().splitlines()
    return [line.split() for line in lines if not line.startswith("#")]


def keys(program):
    """What each command's --json holds; for a method or a study, under its name."""
    yield from (f"pial_describe_commands: {path}" for path in key_paths(described()))
    with tempfile.TemporaryDirectory() as folder:
        make_inputs(Path(folder))
        for words in calls():
            done = program.run(*words, "--json", "--threads", 1, cwd=folder)
            assert done.stdout, f"{' '.join(words)}\n{done.stderr}"
            summary = json.loads(done.stdout)
            kind = {"localize": summary.get("method"), "study": words[1]}.get(words[0])
            name = f"{words[0]} {kind}" if kind else words[0]
            yield from (f"{name}: {path}" for path in key_paths(summary))


def routes(program):
    """Those of the manual that a server answers, and the keys of its answers."""
    listed = re.findall(r"^\| `(GET|POST) (/\S*)`", (ROOT / "docs" / "gui.md").read_text(), re.M)
    run = json.dumps({"command": "info", "options": [["file", "cap.tsv"]]})
    with tempfile.TemporaryDirectory() as folder, browser.serve(program, folder) as server:
        made_subject.write_table(Path(folder, "cap.tsv"), "AB", [(0, 0, 90), (90, 0, 0)])
        for verb, route in listed:
            address = route + "cap.tsv" if route.endswith("=") else route
            if server.ask(address, run if verb == "POST" else None)[0] == 200:
                yield f"{verb} {route}"
        yield from (f"/forms: {path}" for path in key_paths(json.loads(server.ask("/forms")[1])))
        answers = server.run("info", file="cap.tsv") | server.run("info", file="missing.tsv")
        yield from (f"/run: {key}" for key in answers)


def members(name, kind):
    for base in kind.__mro__[1:]:
        if base is not object and "._" not in f"{base.__module__}.{base.__name__}":
            yield f"{name} is {base.__name__}"
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    own = set() if issubclass(kind, BaseException) else {*dir(kind), *(one.name for one in fields)}
    for member in (one for one in own if not one.startswith("_")):
        yield f"{name}.{member}"
        if inspect.isfunction(function := getattr(kind, member, None)):
            yield from parameters(f"{name}.{member}", function)


def parameters(name, function):
    """Those that have a place. A command's keywords are its flags."""
    listed = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for place, one in enumerate(listed):
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"{name}({place}:{one.name})"
        elif one.name in ("quiet", "progress") or one.name.endswith("_"):
            yield f"{name}({one.name}=)"


def python(program):
    for name in package.__all__:
        yield f"pial.{name}"
        value = getattr(package, name)
        if inspect.isclass(value):
            yield from members(f"pial.{name}", value)
        elif callable(value):
            yield from parameters(f"pial.{name}", value)


LISTS = {one.__name__: one for one in (symbols, flags, keys, routes, python)}


def promised(name):
    path = HERE / f"{name}.txt"
    return set(path.read_text().splitlines()) if path.exists() else set()


if __name__ == "__main__":
    sys.path.append(str(ROOT / "tests"))
    from conftest import Program

    for name in sys.argv[1:] or LISTS:
        old, present = promised(name), set(LISTS[name](Program()))
        (HERE / f"{name}.txt").write_text("".join(f"{line}\n" for line in sorted(old | present)))
        print(f"{name}: {len(present - old)} added, {len(old - present)} missing")
