# What .ci/run and .ci/release share. They read it in the repository's root.
target=${CARGO_TARGET_DIR:-$PWD/target}
python=$target/venv/bin/python
export CARGO_INCREMENTAL=0 CARGO_TARGET_DIR="$target"
export CMAKE_TOOLCHAIN_FILE="$PWD/.ci/quick-highs.cmake"

step() {
    printf '\n[%s] %s\n' "$(date +%T)" "$*"
    "$@"
}

install_debian_packages() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    [ "$(id -u)" = 0 ] && as_root='env' || as_root='sudo'
    step $as_root apt-get update -qq
    step $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@"
}

install_python_packages() {
    [ -x "$python" ] || step python3 -m venv "$target/venv"
    step "$python" -m pip install --quiet --disable-pip-version-check --no-compile \
        -r .ci/requirements.txt
}

# HiGHS needs these two.
install_debian_packages cmake libclang-dev
