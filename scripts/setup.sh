# Sourced by the other scripts. Each function installs only what is missing, into .venv or through apt.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=$ROOT/.venv
unset PYTHONDONTWRITEBYTECODE # or Python would compile all of Waf again in each build
QML_PACKAGES=(qt6-declarative-dev qt6-declarative-dev-tools qt6-qpa-plugins
    qml6-module-qtqml{,-models,-workerscript} qml6-module-qtquick{,-window})

debian_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so see to it that these are installed: $*"
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing with apt: ${missing[*]}"
    local sudo=()
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# A venv on PATH with SCons, this checkout's automoc as a user would have it, and the extra of pyproject.toml that is named.
python_packages() {
    if [[ ! -x $VENV/bin/pip ]]; then
        python3 -c 'import ensurepip' 2>/dev/null || debian_packages python3 python3-venv
        python3 -m venv "$VENV"
    fi
    export PATH=$VENV/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
    pip install -q "$ROOT[$1]"
    pip install -q --force-reinstall --no-deps "$ROOT"
}

conda_client() {
    command -v micromamba mamba conda | head -n 1 | grep . && return
    echo "There is no conda client on PATH. Qt 4, Python 3.9, the standard waf script and Windows's Python come from" \
        "conda-forge: install micromamba, mamba or conda." >&2
    return 1
}

# Installs from conda-forge into .venv/tools/$1; the other arguments go to the client. Fails if there is no client.
conda_packages() {
    local client
    [[ -d $VENV/tools/$1/bin ]] && return
    client=$(conda_client 2>/dev/null) || return 1
    echo "Installing $1 from conda-forge"
    "$client" create -y -q -p "$VENV/tools/$1" --override-channels -c conda-forge "${@:2}" >/dev/null
}

find_waf() {
    WAF=${WAF:-$(command -v waf || true)}
    if [[ -z $WAF ]] && conda_packages waf --no-deps waf; then
        WAF=$VENV/tools/waf/bin/waf
    elif [[ -z $WAF ]]; then
        pip install -q waflib
        WAF=$ROOT/scripts/waf-from-waflib
    fi
    export WAF
}

# Points Wine at the Windows that scripts/make-windows makes in the folder $1.
use_windows() {
    DRIVE_C=$1/prefix/drive_c
    export WINEPREFIX=$1/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
    export WINEPATH='C:\Qt\bin;C:\python;C:\python\Library\mingw-w64\bin' QTDIR='C:\Qt' LC_ALL=C.UTF-8
}

# Under Wine, Python cannot start if its output is a plain file, so it gets a pipe.
in_windows() {
    wine "$@" </dev/null 2>&1 | cat
}
