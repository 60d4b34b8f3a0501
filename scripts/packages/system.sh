# SPDX-License-Identifier: GPL-3.0-or-later
# Packages from the system: through apt, or installed by hand where there is none.

has_apt() { has apt-get && has dpkg-query; }

# The version of GNU Radio that apt has or offers, if the blocks cannot work with it.
old_gnuradio_in_apt() {
    local version
    version=$(dpkg-query -W -f '${Version}' gnuradio 2>/dev/null) || true
    dpkg --compare-versions "$version" lt "$gnuradio_floor" || return 1
    version=$(LC_ALL=C apt-cache policy gnuradio 2>/dev/null | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    [ -n "$version" ] && dpkg --compare-versions "$version" lt "$gnuradio_floor" && echo "$version"
}

install_system_packages() {
    local wanted missing as_root=
    wanted=$(sort -u "$1")
    if ! has_apt; then
        has cmake && has ninja && "$system_python" -c 'import gnuradio.gr' 2>/dev/null && return
        fail "this system has no apt. Put micromamba, mamba or conda on the path, or install its" \
            "equivalents of these Debian packages, then run this again:" $wanted
    fi
    missing=$(comm -23 <(echo "$wanted") <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' $wanted \
        2>/dev/null | sed -n 's/^installed //p' | sort -u))
    [ -n "$missing" ] || return 0
    refuse_old_gnuradio "$wanted"
    if [ "$(id -u)" != 0 ]; then
        has sudo || fail "ask an administrator to run: apt-get install --no-install-recommends" $missing
        as_root=sudo
    fi
    echo "sdpolar: installing" $missing
    $as_root apt-get update -qq && refuse_old_gnuradio "$wanted" &&
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
            install -y -qq --no-install-recommends $missing ||
        fail "could not install:" $missing
}

refuse_old_gnuradio() {
    local version
    grep -qx gnuradio <<<"$1" && version=$(old_gnuradio_in_apt) || return 0
    fail "this system's GNU Radio is $version, and the blocks need $gnuradio_floor or later. Put" \
        "micromamba, mamba or conda on the path and run this again: it will use conda-forge's."
}
