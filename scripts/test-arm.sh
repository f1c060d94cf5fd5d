#!/bin/sh
# Cross-compiles the NEON kernels, and holds them to the portable ones under qemu-user.
# SLEEF for ARM is unpacked in build/arm, so that the machine needs no second architecture.
set -eu
arm=$PWD/build/arm
if [ ! -d "$arm/usr/lib" ]; then
    echo "Fetching SLEEF for arm64 into $arm"
    mkdir -p "$arm/lists/partial"
    for call in update "download libsleef-dev libsleef3"; do
        # shellcheck disable=SC2086
        (cd "$arm" && apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
            -o Dir::State::Lists="$arm/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$arm" \
            -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1 $call)
    done
    for package in "$arm"/*.deb; do dpkg-deb --extract "$package" "$arm"; done
fi

libraries=$arm/usr/lib/aarch64-linux-gnu
compile() {
    aarch64-linux-gnu-gcc -std=c11 -O2 -Wall -Wextra -Werror -Wno-unknown-pragmas -fopenmp-simd \
        -ffp-contract=fast -fno-math-errno -ffunction-sections -D_GNU_SOURCE -DPIAL_VERSION='""' \
        -Iinclude -Isrc -isystem "$arm/usr/include" -isystem "$arm/usr/include/aarch64-linux-gnu" "$@"
}
compile -DPIAL_NEON -r -o "$arm/neon.o" src/kernels/loops/*.c
compile -o "$arm/agree" tests/kernels/agree.c "$arm/neon.o" src/kernels/*.c src/kernels/loops/*.c \
    src/base/status.c src/base/pool.c src/base/object.c src/base/random.c src/base/limits.c \
    src/base/shortage.c src/base/plain_locale.c src/model/head.c \
    src/geometry/mesh.c src/geometry/ordering.c src/geometry/point_index.c src/geometry/split.c \
    src/forward/bem/panels.c -Wl,--gc-sections -L"$libraries" -lsleef -lm
qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" "$arm/agree"
