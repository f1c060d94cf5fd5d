"""wheel_with_libraries.py FOLDER: builds a wheel that needs only Python, on Debian or Ubuntu.

auditwheel copies the libraries in. This adds those of X11, which cairo links and which auditwheel
expects every machine to have, and the licence of each library.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
X11 = ["libX11.so.6", "libXext.so.6", "libXrender.so.1"]
NOTICE = """This wheel carries the libraries below, and the font DejaVu Sans. Each is from the
named package of {system}, changed only in the names by which they load each other.
Its licence is in this folder; /usr/share/common-licenses is common-licenses/ here.
`apt-get source SOURCE=VERSION` on that system gives its source.

"""


def run(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def unpack(wheel: Path, folder: Path) -> Path:
    run(sys.executable, "-m", "wheel", "unpack", wheel, "--dest", folder)
    return next(folder.iterdir())


def linked_libraries(tree: Path) -> dict[str, Path]:
    """Every library that the tree's own files load, by the name that they ask for."""
    listed = run("ldd", *tree.glob("pial/*.so*"), *tree.glob("*.data/scripts/pial"))
    return {name: Path(path) for name, path in re.findall(r"(\S+) => (/\S+)", listed)}


def disguise_x11(libraries: dict[str, Path], folder: Path) -> None:
    """Copies cairo and X11, with X11 under names that auditwheel does not know."""
    folder.mkdir()
    aliases = {name: name.replace(".so", "_pial.so") for name in X11 if name in libraries}
    for name, alias in {"libcairo.so.2": "libcairo.so.2", **aliases}.items():
        shutil.copy(libraries[name], folder / alias)
        for old, new in aliases.items():
            run("patchelf", "--replace-needed", old, new, folder / alias)


def package_of(file: Path) -> str:
    """dpkg may know a file with or without /usr."""
    pattern = "*" + str(file.resolve()).removeprefix("/usr")
    return run("dpkg-query", "--search", pattern).split(": ")[0]


def add_licences(tree: Path, libraries: dict[str, Path]) -> None:
    def stem(name: str) -> str:
        return re.sub(r"(_pial)?-[0-9a-f]{8}$", "", name.split(".")[0])

    origins = {stem(path.resolve().name): path for path in libraries.values()}
    packages = {package_of(origins[stem(file.name)]) for file in (tree / "pial.libs").iterdir()}
    packages = sorted(packages | {"fonts-dejavu-core"})
    folder = next(tree.glob("*.dist-info")) / "licenses" / "carried"
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    for name in (package.split(":")[0] for package in packages):
        shutil.copy(f"/usr/share/doc/{name}/copyright", folder / f"{name}.txt")
    system = run("sh", "-c", '. /etc/os-release && printf %s "$PRETTY_NAME"')
    row = "${Package}: ${source:Package}=${source:Version}\n"
    rows = run("dpkg-query", "--show", "--showformat", row, *packages)
    (folder / "README").write_text(NOTICE.format(system=system) + rows)


def build(work: Path, destination: Path) -> None:
    setting = "--config-settings=cmake.define.PIAL_CARRIERS=ON"
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", setting, "--wheel-dir", work, ROOT)
    plain = next(work.glob("*.whl"))
    libraries = linked_libraries(unpack(plain, work / "plain"))
    disguise_x11(libraries, work / "x11")
    repair = ["auditwheel", "repair", "--zip-compression-level", "0", "--wheel-dir", work / "fixed"]
    run("env", f"AUDITWHEEL_LD_LIBRARY_PATH={work / 'x11'}", *repair, plain)
    tree = unpack(next(work.glob("fixed/*.whl")), work / "repaired")
    add_licences(tree, libraries)
    destination.mkdir(parents=True, exist_ok=True)
    print(run(sys.executable, "-m", "wheel", "pack", tree, "--dest-dir", destination), end="")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        build(Path(temporary), Path(sys.argv[1]))
