"""LaTeX is the one thing that comes from the system."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

APT_PACKAGES = ("latexmk", "lmodern", "texlive-latex-recommended", "texlive-science")
MISSING_LATEX = (
    "LaTeX is missing, so there is no PDF. To install it on Debian or Ubuntu: "
    f"sudo apt-get install --no-install-recommends {' '.join(APT_PACKAGES)} "
    "(on macOS: brew install --cask mactex-no-gui)."
)
_SEARCH_PATH = re.compile(r"(TEX|BIB|BST)INPUTS([._]\w+)?|TEXBIB|TEXMFAUXTREES")


def has_latex() -> bool:
    """Tell whether LaTeX and the packages that the paper needs are installed."""
    if not all(map(shutil.which, ("latexmk", "pdflatex", "kpsewhich"))):
        return False
    wanted = ["siunitx.sty", "booktabs.sty", "lmodern.sty"]
    found = subprocess.run(["kpsewhich", *wanted], env=environment(), capture_output=True)
    return found.returncode == 0


def environment() -> dict[str, str]:
    """Return an environment in which LaTeX searches only its own trees and the working folder.

    A file found through `TEXINPUTS` or `~/texmf` would be neither watched nor bundled.
    """
    kept = {name: value for name, value in os.environ.items() if not _SEARCH_PATH.fullmatch(name)}
    return kept | {"TEXMFHOME": os.devnull, "SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"}


def installation_folders() -> list[Path]:
    """List the trees that hold LaTeX's own packages, fonts and settings."""
    command = ["kpsewhich", "-expand-braces", "{$TEXMF,$TEXMFCNF,$VARTEXFONTS}"]
    listed = subprocess.run(command, env=environment(), capture_output=True, text=True).stdout
    folders = (Path(entry.removeprefix("!!")) for entry in listed.strip().split(os.pathsep))
    # TeX Live also looks for its settings in the folders above its programs, such as /usr.
    return [folder for folder in folders if folder.is_absolute() and "tex" in str(folder).lower()]


def install_if_possible() -> None:
    """Install LaTeX where that needs no password: as root, with apt."""
    if has_latex() or os.geteuid() != 0 or not shutil.which("apt-get"):
        return
    print(f"LaTeX is missing. Installing it with apt: {' '.join(APT_PACKAGES)}", file=sys.stderr)
    unattended = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    for step in (["update"], ["install", "--yes", "--no-install-recommends", *APT_PACKAGES]):
        subprocess.run(["apt-get", "-qq", *step], env=unattended, stdout=subprocess.DEVNULL)
