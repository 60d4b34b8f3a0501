# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by the other scripts. `prepare GROUP...` installs what scripts/needs/GROUP.apt (or .conda)
# and GROUP.pip list, builds what changed, and puts the result in reach. It writes only to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
gnuradio_floor=$(sed -n 's/^gnuradio>=//p' "$root/scripts/needs/run.conda")
. "$root/scripts/packages/system.sh"
. "$root/scripts/packages/conda.sh"

has() { command -v "$1" >/dev/null; }

fail() {
    echo "sdpolar: $*" >&2
    exit 1
}

usual_packages() {
    if [ -n "${SDPOLAR_PYTHON:-}" ]; then
        echo system
    elif conda_is_active || { conda_tool && { ! has_apt || old_gnuradio_in_apt; }; } >/dev/null; then
        echo conda
    else
        echo system
    fi
}

packages=${SDPOLAR_PACKAGES:-$(usual_packages)}
case $packages in
system)
    build=${SDPOLAR_BUILD_DIR:-$root/build}
    # Distributions install GNU Radio for this interpreter, which need not be the first on PATH.
    system_python=${SDPOLAR_PYTHON:-/usr/bin/python3}
    ;;
conda)
    conda_env=$root/build-conda/env
    [ -z "${SDPOLAR_BUILD_DIR:-}" ] || conda_env=$SDPOLAR_BUILD_DIR/env
    [[ $conda_env = /* ]] || conda_env=$PWD/$conda_env
    if conda_is_active; then conda_env=$CONDA_PREFIX; fi
    # A build serves one environment.
    build=${SDPOLAR_BUILD_DIR:-$root/build-conda/$(cksum <<<"$conda_env" | cut -d' ' -f1)}
    system_python=$conda_env/bin/python
    ;;
*) fail "SDPOLAR_PACKAGES is '$packages'; use system or conda" ;;
esac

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
    ({ ! has flock || flock 9; } && "$@") </dev/null >&2 9>"$build/lock" || exit 1
}

install_lists() {
    local installer=$1 kind=$2 group
    for group in "${@:3}"; do
        [ ! -f "$root/scripts/needs/$group.$kind" ] || alone "$installer" "$root/scripts/needs/$group.$kind"
    done
}

install_needs() {
    if [ "$packages" = conda ]; then
        install_lists install_conda_packages conda "$@"
        enter_conda_env
    else
        install_lists install_system_packages apt "$@"
    fi
    install_lists install_python_packages pip "$@"
    export PATH=$build/venv/bin:$PATH
}

prepare() {
    install_needs "$@"
    alone build_module
    export PATH=$build/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
