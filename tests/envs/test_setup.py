"""./reproduce, with stand-ins for the Pythons that a user may have."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from willisecho.project import ROOT

# It answers the question about itself as the named Python would, and then fakes the installation.
PYTHON = """#!/bin/sh
[ "$1" = -c ] && exec {real} -IS -c "import platform, sys
sys.version_info, sys.platform, platform.machine = (3, {minor}), '{system}', lambda: 'x86_64'
$2"
echo installing >> installations
while [ -e stall ]; do sleep 0.02; done
mkdir -p .venv/bin
printf '#!/bin/sh\\n' > .venv/bin/python
printf '#!/bin/sh\\necho 3.{minor} $PATH $PYTHONPATH\\n' > .venv/bin/willisecho
chmod +x .venv/bin/*
"""


def prepare(folder, system="linux", **pythons):
    """Return the arguments with which `subprocess` runs ./reproduce among these Pythons."""
    shutil.copytree(ROOT / "envs", folder / "envs")
    for name in ("reproduce", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    tools = folder / "bin"
    tools.mkdir()
    for tool in ("cat", "chmod", "cksum", "dirname", "mkdir", "sleep", "uname"):
        (tools / tool).symlink_to(shutil.which(tool))
    for name, minor in pythons.items():
        (tools / name).write_text(PYTHON.format(real=sys.executable, minor=minor, system=system))
        (tools / name).chmod(0o755)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return {"args": [folder / "reproduce"], "env": {"PATH": str(tools)}, **pipes}


def reproduce(folder, system="linux", **pythons):
    return subprocess.run(**prepare(folder, system, **pythons))


@pytest.mark.parametrize(
    ("pythons", "chosen"),
    [
        ({"python3": 14, "python3.12": 12}, "3.12"),
        ({"python3": 10, "python3.13": 13}, "3.13"),
        ({"python3": 14}, "3.14"),
    ],
)
def test_a_python_with_every_wheel_is_preferred(tmp_path, pythons, chosen):
    done = reproduce(tmp_path, **pythons)
    assert done.stdout.split()[0] == chosen
    assert ("C compiler" in done.stderr) == (chosen == "3.14")


def test_an_intel_mac_is_refused_before_anything_is_installed(tmp_path):
    done = reproduce(tmp_path, "darwin", python3=12)
    assert (done.returncode, (tmp_path / ".venv").exists()) == (1, False)


def test_a_conda_job_finds_this_package_and_not_the_python_of_the_venv(tmp_path):
    _, path, python_path = reproduce(tmp_path, python3=12).stdout.split()
    assert (path, python_path) == (f"{tmp_path}/bin", f"{tmp_path}/src")


@pytest.mark.parametrize("is_killed", [False, True], ids=["ends", "is killed"])
def test_a_second_run_waits_until_the_installing_one(tmp_path, is_killed):
    call = prepare(tmp_path, python3=12)
    (tmp_path / "stall").touch()
    with subprocess.Popen(**call, start_new_session=True) as first:
        while not (tmp_path / "installations").exists():
            assert first.poll() is None, first.stderr.read()
            time.sleep(0.02)
        with subprocess.Popen(**call) as second:
            said = second.stderr.readline()
            if is_killed:
                os.killpg(first.pid, signal.SIGKILL)
            (tmp_path / "stall").unlink()
            assert "Waiting for it to end" in said
            assert second.communicate()[0].startswith("3.12")
        first.communicate()
    assert (first.returncode == 0, second.returncode) == (not is_killed, 0)
    assert (tmp_path / "installations").read_text().count("installing") == 1 + is_killed
