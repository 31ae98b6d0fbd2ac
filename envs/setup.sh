# Sourced by ./reproduce and ./check, from the project's folder: brings .venv up to the lock.

# Prints the first of these Pythons that is at least 3.11, below 3.$1, and not for an Intel Mac.
first_python() {
    below=$1
    shift
    for candidate in "$@"; do
        if "$candidate" -c "import platform, sys
intel_mac = (sys.platform, platform.machine()) == ('darwin', 'x86_64')
sys.exit(intel_mac or not (3, 11) <= sys.version_info < (3, $below))" 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    return 1
}

# Waits until no other ./reproduce or ./check that has installed anything is running, using the
# Python $1. The lock belongs to descriptor 9, so it lasts until this run ends, even by a kill.
wait_for_turn() {
    exec 9>> .venv.lock
    "$1" -c "import fcntl, sys
try:
    fcntl.flock(9, fcntl.LOCK_EX | fcntl.LOCK_NB)
except BlockingIOError:
    print('Another run is installing the packages. Waiting for it to end.', file=sys.stderr)
    fcntl.flock(9, fcntl.LOCK_EX)
except OSError:
    pass  # some cluster file systems have no locks"
}

is_installed() {
    [ "$(cat .venv/installed 2>/dev/null)" = "$wanted" ] && [ -x .venv/bin/python ]
}

# .venv holds absolute paths, so it is made again in a folder that was moved or copied.
wanted="$(cat envs/requirements.lock pyproject.toml | cksum) $PWD"
if ! is_installed; then
    if [ -n "${PYTHON:-}" ] && python=$(first_python 99 "$PYTHON"); then
        :
    elif python=$(first_python 14 python3 python3.13 python3.12 python3.11); then
        :
    elif python=$(first_python 15 python3 python3.14); then
        echo "Python 3.14 must compile the package immutables, which needs a C compiler." >&2
        echo "If that fails, install Python 3.11, 3.12 or 3.13." >&2
    else
        echo "willisecho needs Python 3.11, 3.12 or 3.13. Install one, or name it in \$PYTHON." >&2
        if [ "$(uname)" = Darwin ]; then
            echo "On a Mac it must be built for ARM: Numba has no wheel for Intel Macs." >&2
        fi
        exit 1
    fi
    wait_for_turn "$python"
fi
if ! is_installed; then
    echo "Installing the locked packages into .venv. This happens once." >&2
    "$python" -m venv --clear .venv
    .venv/bin/python -m pip install --quiet --disable-pip-version-check \
        --require-hashes --no-deps --requirement envs/requirements.lock
    .venv/bin/python -m pip install --quiet --disable-pip-version-check \
        --no-deps --no-build-isolation --editable .
    echo "$wanted" > .venv/installed
fi
