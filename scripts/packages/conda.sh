# SPDX-License-Identifier: GPL-3.0-or-later
# Packages from conda-forge, in the environment $conda_env.

conda_tool() {
    local tool
    for tool in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
        type -P "$tool" && return
    done
    return 1
}

conda_has() { compgen -G "$1/conda-meta/$2-[0-9]*.json" >/dev/null; }

# Many shells start in conda's base environment. Only one with GNU Radio, as radioconda's, is meant.
conda_is_active() {
    [ -n "${CONDA_PREFIX:-}" ] && [ -d "$CONDA_PREFIX/conda-meta" ] || return 1
    [ "${CONDA_DEFAULT_ENV:-}" != base ] || conda_has "$CONDA_PREFIX" gnuradio-core
}

install_conda_packages() {
    local spec tool missing=() action=(install --freeze-installed)
    for spec in $(cat "$1"); do
        conda_has "$conda_env" "${spec%%[<>=]*}" || missing+=("$spec")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    # Later builds of Qwt are for Qt 6, and abort the Qt 5 windows of conda-forge's GNU Radio.
    [[ " ${missing[*]}" != *" gnuradio"* ]] || conda_has "$conda_env" qwt || missing+=("qwt=6.3.0=*_0")
    tool=$(conda_tool) || fail "put micromamba, mamba or conda on the path, to install:" "${missing[@]}"
    [ -d "$conda_env/conda-meta" ] || action=(create)
    echo "sdpolar: installing in $conda_env:" "${missing[@]}"
    "$tool" "${action[@]}" -y -q -p "$conda_env" --override-channels -c conda-forge "${missing[@]}" ||
        fail "could not install them. If they do not fit the active environment, deactivate it and" \
            "set SDPOLAR_PACKAGES=conda: the build then gets an environment of its own."
}

# As each tool's own `activate` does. An active environment needs it too after gaining a compiler.
enter_conda_env() {
    local script options=$-
    export CONDA_PREFIX=$conda_env PATH=$conda_env/bin:$PATH
    set +eu
    for script in "$conda_env"/etc/conda/activate.d/*.sh; do
        [ ! -f "$script" ] || . "$script" >/dev/null
    done
    [[ $options != *e* ]] || set -e
    [[ $options != *u* ]] || set -u
}
