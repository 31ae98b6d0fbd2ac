# Sourced by ./check after setup.sh: adds the extra that reads a scan's labels, which is large.

wanted="$(cksum < envs/ocr.lock)"
has_ocr() {
    [ "$(cat .venv/installed-ocr 2>/dev/null)" = "$wanted" ]
}
has_ocr || wait_for_turn .venv/bin/python
if ! has_ocr; then
    echo "Installing the reader of a scan's labels into .venv. This happens once." >&2
    if .venv/bin/python -m pip install --quiet --disable-pip-version-check \
        --require-hashes --no-deps --only-binary :all: --requirement envs/ocr.lock; then
        echo "$wanted" > .venv/installed-ocr
    elif [ "$(uname)" = Darwin ]; then
        echo "That reader needs macOS 15 on ARM. Its tests will skip." >&2
    else
        exit 1
    fi
fi
