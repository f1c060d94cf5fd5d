#!/bin/sh
# packages.sh GROUP...: on Debian and Ubuntu, installs the groups' missing packages and says so.
# Elsewhere, or with PIAL_NO_INSTALL set, it names them.
set -eu

packages_of() {
    case $1 in
    build) echo "gcc libc6-dev cmake pkg-config libopenblas-openmp-dev liblapacke-dev libsleef-dev" \
        "libhdf5-dev libfftw3-dev zlib1g-dev libexpat1-dev libjansson-dev" \
        "libcairo2-dev fonts-dejavu-core libmicrohttpd-dev" ;;
    web) command -v npm >/dev/null || echo "nodejs npm" ;;
    test) echo "libcmocka-dev locales" ;;
    browser) command -v chromium >/dev/null || echo "chromium" ;;
    fuzz) echo "clang libclang-rt-dev libomp-dev llvm python3" ;;
    coverage) echo "gcovr" ;;
    mpi) echo "libopenmpi-dev openmpi-bin" ;;
    arm) echo "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user" ;;
    lint) echo "clang-format clang-tidy libomp-dev" ;;
    deb) echo "dpkg-dev file" ;;
    root) echo "debootstrap" ;;
    bench) echo "time" ;;
    python) python3 -c 'import ensurepip, venv' 2>/dev/null || echo "python3 python3-venv" ;;
    *) echo "packages.sh: there is no group $1" >&2 && exit 2 ;;
    esac
}

wanted=$(for group in "$@"; do packages_of "$group"; done | xargs)
[ -n "$wanted" ] || exit 0

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    [ -f build/configured ] || echo "pial needs what Debian calls: $wanted"
    exit 0
fi

missing=$(for package in $wanted; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
        echo "$package"
done | xargs)
[ -n "$missing" ] || exit 0

if [ -n "${PIAL_NO_INSTALL:-}" ]; then
    echo "These packages are not installed: $missing"
    exit 0
fi

as_root=
if [ "$(id -u)" != 0 ]; then
    as_root=sudo
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing. As root, run: apt-get install $missing" >&2
        echo "To use your own copies of them instead, set PIAL_NO_INSTALL=1." >&2
        exit 1
    fi
fi

echo "Installing missing packages: $missing"
$as_root apt-get update -qq || true # one stale source should not stop the rest
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
    $missing >/dev/null
