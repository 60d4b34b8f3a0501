# SPDX-License-Identifier: GPL-3.0-or-later
# What check-install and check-conda share. Both work in $work, on a clone in $work/source.

step() { echo "== $*"; }
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log"; fail "failed: $*"; }; }

writes_rtl() {
    rm -rf "$work/core"
    quietly "$1" rtl -n 64 -k 27 --crc crc8 -o "$work/core"
    quietly diff -x bench -x sdpolar_decoder.sv "$work/source/rtl" "$work/core/src"
}

commands_work() { writes_rtl "$1" && "$1" demo | tee "$work/demo" && grep -q intact "$work/demo"; }

# grcc fails on a block that GRC does not list.
grc_has_blocks() {
    mkdir -p "$work/compiled"
    XDG_CACHE_HOME=$work/compiled grcc -o "$work/compiled" "$work/source/examples/link.grc" >"$work/log" 2>&1
}

configure_and_make() {
    quietly cmake -S "$work/source" -B "$work/source/build" "$@"
    quietly make -C "$work/source/build" -j "$(nproc)"
}

link_consumer() {
    rm -rf "$work/consumer"
    quietly cmake -S "$work/source/tests/install/consumer" -B "$work/consumer" "$@"
    quietly make -C "$work/consumer"
    "$work/consumer/consumer"
}

nothing_left_in() {
    local left
    left=$(find "$@" -xdev -name '*sdpolar*' -print -quit)
    [ -z "$left" ] || fail "still there after removal: $left"
}

# Routes that compile the same sources, from two folders below their root, reuse each other's objects.
share_objects() {
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$work CCACHE_NOHASHDIR=1
}
