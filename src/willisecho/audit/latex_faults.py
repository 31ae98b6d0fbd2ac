"""What went wrong in a run of LaTeX or BibTeX, said of the file that the author can mend."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from willisecho.pipeline.latex import installation_folders

BIBLIOGRAPHY = "references.bib"
_ERROR = re.compile(r"^(?:\./)?(\S+\.(?:tex|sty|bbl)):(\d+): (.*)|^! (.*)", re.MULTILINE)
_UNDEFINED = re.compile(r"Warning: ((?:Reference|Citation) .* undefined|Label .* multiply defined)")
# BibTeX only warns of an undefined string, and then drops the field's text.
_BIBTEX = re.compile(
    r"^(?:Warning--(string name .*)\n--|(.*)\n?---)line (\d+) of file (\S+\.bib)", re.MULTILINE
)
_INPUT = re.compile(r"^INPUT (.*)$", re.MULTILINE)
_BIBTEX_INPUT = re.compile(r"^(?:Database file #\d+|The style file): (.*)$", re.MULTILINE)
_NOT_FOUND = " LaTeX searches only paper/ and its own packages, and not TEXINPUTS or ~/texmf."


def faults(folder: Path, job: str) -> list[str]:
    """Causes before their effects: a fault in the bibliography also leaves citations undefined."""

    def read(suffix: str) -> str:
        path = folder / f"{job}.{suffix}"
        return path.read_text("utf-8", "replace") if path.exists() else ""

    bibtex = [
        f"paper/{file}:{line}: {warning or error}"
        for warning, error, line, file in _BIBTEX.findall(read("blg"))
    ]
    names = _INPUT.findall(read("fls")) + _BIBTEX_INPUT.findall(read("blg"))
    outside = [
        f"the file {path} must be inside paper/, or a change to it would go unseen"
        for path in _outside(folder, names)
    ]
    errors = list(_errors(read("log"), read("bbl"), folder))
    return bibtex or errors or outside or _UNDEFINED.findall(read("log"))


def files_read(folder: Path, job: str) -> set[str]:
    """Name the files in the folder that LaTeX read, however the text spelled their paths."""
    names = _INPUT.findall((folder / f"{job}.fls").read_text("utf-8", "replace"))
    paths = (_normalise(folder, name) for name in names)
    return {p.relative_to(folder).as_posix() for p in paths if p.is_relative_to(folder)}


def _outside(folder: Path, names: list[str]) -> list[Path]:
    """Keep the files that belong neither to the paper nor to LaTeX's installation."""
    allowed = [folder, folder.resolve(), *installation_folders()]
    paths = dict.fromkeys(_normalise(folder, name) for name in dict.fromkeys(names))
    return [path for path in paths if not any(map(path.is_relative_to, allowed))]


def _normalise(folder: Path, name: str) -> Path:
    return Path(os.path.normpath(folder / name))


def _errors(log: str, bbl: str, folder: Path) -> Iterator[str]:
    for file, line, message, bare in _ERROR.findall(log):
        if "Fatal error occurred" in message + bare or "Emergency stop" in message + bare:
            continue
        # An error inside a formula of `\calc` or `\whether` has its words on the next line.
        if "\\???" in message and (words := re.search(r"! (Package .*)", log)):
            message = words[1]
        hint = _NOT_FOUND if re.search("File .* not found", message + bare) else ""
        if file.endswith(".bbl"):
            place = _in_bibliography(bbl.splitlines()[: int(line)], log, folder)
            yield f"{place}: {message}"
        else:
            place = f"{'paper/' * (folder / file).exists()}{file}:{line}"
            yield (bare or f"{place}: {message}") + hint


def _in_bibliography(bbl: list[str], log: str, folder: Path) -> str:
    """LaTeX reads what BibTeX wrote. Find the entry, and in it the words at which LaTeX stopped."""
    keys = re.findall(r"\\bibitem(?:\[.*?\])?\{(.*?)\}", "\n".join(bbl))
    text = (folder / BIBLIOGRAPHY).read_text("utf-8", "replace")
    entry = keys and re.search(rf"@\w+\s*[{{(]\s*{re.escape(keys[-1])}\s*,", text, re.IGNORECASE)
    if not entry:
        return f"paper/{BIBLIOGRAPHY}"
    body = re.split(r"\n\s*@", text[entry.start() :])[0].lower()
    stopped = re.search(r"^l\.\d+ (.*)", log, re.MULTILINE)
    words = stopped[1].lower().rstrip() if stopped else ""
    # The longest end of those words that the entry has, since BibTeX rewraps and reorders them.
    ends = (words[start:] for start in range(len(words)))
    offset = next((body.index(end) + len(end) for end in ends if end in body), 0)
    line = text.count("\n", 0, entry.start() + offset) + 1
    return f"paper/{BIBLIOGRAPHY}:{line}: in the entry {keys[-1]}"
