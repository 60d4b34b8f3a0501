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
    "$work/consumer/fec_consumer"
}

# The C example, built against the package in PREFIX with pkg-config and with CMake, hears `sdpolar send`.
c_example_works() {
    local example=$1/share/gnuradio/examples/sdpolar/c flags program
    flags=$(PKG_CONFIG_PATH=$(dirname "$(find "$1"/lib* -name gnuradio-sdpolar.pc -print -quit)") \
        pkg-config --cflags --libs gnuradio-sdpolar)
    quietly "${CC:-cc}" -std=c99 -pedantic -Wall -Werror "$example/receive.c" -o "$work/receive" $flags \
        -Wl,-rpath,"$(sed 's/.*-L\([^ ]*\).*/\1/' <<<"$flags")"
    rm -rf "$work/c"
    quietly cmake -S "$example" -B "$work/c" -DCMAKE_PREFIX_PATH="$1" -DCMAKE_DISABLE_FIND_PACKAGE_Gnuradio=ON
    quietly make -C "$work/c"
    echo "heard in C" | quietly "$1/bin/sdpolar" send -o "$work/burst.cf32"
    for program in "$work/receive" "$work/c/receive"; do
        "$program" <"$work/burst.cf32" | grep "heard in C" || fail "$program heard nothing"
        ldd "$program" >"$work/log"
        ! grep -E 'python|gnuradio-(runtime|fec|pmt)' "$work/log" || fail "$program needs more than our library"
    done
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
