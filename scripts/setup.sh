# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by the other scripts. `prepare GROUP...` installs what scripts/needs/GROUP.apt and
# GROUP.pip list, builds what changed, and puts the result in reach. It writes only to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SDPOLAR_BUILD_DIR:-$root/build}
# Distributions install GNU Radio for this interpreter, which need not be the first on PATH.
system_python=${SDPOLAR_PYTHON:-/usr/bin/python3}

fail() {
    echo "sdpolar: $*" >&2
    exit 1
}

install_system_packages() {
    local wanted missing as_root=()
    wanted=$(sort -u "$1")
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        if command -v cmake >/dev/null && command -v ninja >/dev/null &&
            "$system_python" -c 'import gnuradio.gr' 2>/dev/null; then
            return
        fi
        fail "this system has no apt. Install its equivalents of these Debian packages, then run" \
            "this again:" $wanted
    fi
    missing=$(comm -23 <(echo "$wanted") <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' $wanted \
        2>/dev/null | sed -n 's/^installed //p' | sort -u))
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null ||
            fail "ask an administrator to run: apt-get install --no-install-recommends" $missing
        as_root=(sudo)
    fi
    echo "sdpolar: installing" $missing
    "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends $missing ||
        fail "could not install:" $missing
}

install_python_packages() {
    local stamp=$build/venv/$(basename "$1")
    cmp -s "$1" "$stamp" && return
    [ -x "$build/venv/bin/pip" ] || "$system_python" -m venv --system-site-packages "$build/venv" ||
        fail "$system_python cannot make a virtual environment"
    # GNU Radio's bindings work only with the NumPy that they were built for.
    local numpy
    numpy=$("$system_python" -c 'import numpy; print(numpy.__version__)') || fail "NumPy is missing"
    echo "sdpolar: installing" $(cat "$1")
    if "$build/venv/bin/pip" install -q --disable-pip-version-check "numpy==$numpy" -r "$1"; then
        cp "$1" "$stamp"
    elif [ "$(basename "$1")" = run.pip ]; then
        echo "sdpolar: going on without them; only SigMF files need them"
    else
        fail "could not install the packages in $1"
    fi
}

build_module() {
    if [ ! -f "$build/build.ninja" ]; then
        echo "sdpolar: building in $build; this takes a few minutes, once"
        cmake -S "$root" -B "$build" -G Ninja -DPython3_EXECUTABLE="$system_python" \
            >"$build/log" 2>&1 || { cat "$build/log"; fail "CMake failed"; }
    fi
    ninja -C "$build" -j "$(getconf _NPROCESSORS_ONLN)" >"$build/log" 2>&1 ||
        { cat "$build/log"; fail "the build failed"; }
}

# Runs a command while no other script is at work in the build folder.
alone() {
    mkdir -p "$build" 2>/dev/null && [ -w "$build" ] ||
        fail "cannot write to $build; set SDPOLAR_BUILD_DIR to a folder of your own"
    (flock 9 && "$@") </dev/null >&2 9>"$build/lock" || exit 1
}

install_needs() {
    local group
    for group; do alone install_system_packages "$root/scripts/needs/$group.apt"; done
    for group; do alone install_python_packages "$root/scripts/needs/$group.pip"; done
    export PATH=$build/venv/bin:$PATH
}

prepare() {
    install_needs "$@"
    alone build_module
    export PATH=$build/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
