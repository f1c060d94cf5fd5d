#!/bin/sh
# check-minimal.sh [source|wheel|deb|tools]...: tries each route in its own minimal Debian root.
# `tools`, which is slow and only run on request, is `make test lint` there.
# It needs root, and `make deb wheel` first. MIRROR, and the settings of pip and npm in the
# environment, are passed on. WORK names a folder in which the roots are kept, to look at them.
set -eu
source=$(cd "$(dirname "$0")/.." && pwd)
work=${WORK:-$(mktemp -d)}
[ -n "${WORK:-}" ] || trap 'rm -rf --one-file-system "$work"' EXIT

# /proc is mounted in a namespace of its own, and so ends with the call.
inside() {
    unshare --mount --pid --fork --mount-proc="$root/proc" chroot "$root" \
        env HOME=/root PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive sh -ec "cd; $1"
}
add() { inside "apt-get install -qq -y --no-install-recommends $* >/dev/null"; }

make_base() {
    "$source/scripts/packages.sh" root
    # shellcheck disable=SC1091
    debootstrap --variant=minbase "$(. /etc/os-release && echo "$VERSION_CODENAME")" "$1" \
        ${MIRROR:+"$MIRROR"} >/dev/null
    echo force-unsafe-io >"$1/etc/dpkg/dpkg.cfg.d/quick"
    # Trust the authorities that this machine's network needs.
    mkdir -p "$1/usr/local/share"
    cp -RL /usr/local/share/ca-certificates "$1/usr/local/share" 2>/dev/null || true
}
if [ ! -d "$work/base" ]; then
    make_base "$work/new"
    mv "$work/new" "$work/base"
fi

[ $# -gt 0 ] || set -- source wheel deb
for route in "$@"; do
    echo "== $route"
    root=$work/$route
    rm -rf --one-file-system "$root"
    cp -a "$work/base" "$root"
    case $route in
    source | tools)
        add git make ca-certificates
        git clone --quiet "$source" "$root/root/pial"
        inside "cd pial; make; make demo; test -s build/demo/report.html"
        [ "$route" = source ] || inside "cd pial; make test lint"
        ;;
    wheel)
        add python3 python3-venv
        cp "$source"/build/dist/pial-*.whl "$source/examples/python_example.py" "$root/root"
        inside "python3 -m venv venv; venv/bin/pip install --quiet pial-*.whl
            venv/bin/pial demo -o demo.png; venv/bin/python python_example.py
            timeout 5 venv/bin/pial gui --no-browser | grep -q http:"
        ;;
    deb)
        cp "$source"/build/dist/pial_*.deb "$source/examples/python_example.py" "$root/root"
        add './pial_*.deb' python3-numpy
        inside "pial demo -o demo.png; python3 python_example.py
            timeout 5 pial gui --no-browser | grep -q http:"
        add lintian
        # Without DEBEMAIL, the maintainer has no address.
        [ -n "${DEBEMAIL:-}" ] || excused=malformed-contact,syntax-error-in-debian-changelog
        inside "lintian --fail-on error,warning ${excused:+--suppress-tags $excused} pial_*.deb"
        ;;
    *) echo "check-minimal.sh: there is no route $route" >&2 && exit 2 ;;
    esac
done
echo "These work: $*"
