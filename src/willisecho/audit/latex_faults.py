"""What went wrong in a run of LaTeX or BibTeX, said of the file that the author can mend."""

import re
from collections.abc import Iterator
from pathlib import Path

BIBLIOGRAPHY = "references.bib"
_ERROR = re.compile(r"^(?:\./)?(\S+\.(?:tex|sty|bbl)):(\d+): (.*)|^! (.*)", re.MULTILINE)
_UNDEFINED = re.compile(r"Warning: ((?:Reference|Citation) .* undefined|Label .* multiply defined)")
# BibTeX only warns of an undefined string, and then drops the field's text.
_BIBTEX = re.compile(
    r"^(?:Warning--(string name .*)\n--|(.*)\n?---)line (\d+) of file (\S+\.bib)", re.MULTILINE
)
_PICTURE = re.compile(r"^INPUT ((?:/|\.\./).*\.(?:pdf|png|jpe?g))$", re.MULTILINE | re.IGNORECASE)


def faults(folder: Path, job: str) -> list[str]:
    """Causes before their effects: a fault in the bibliography also leaves citations undefined."""

    def read(suffix: str) -> str:
        path = folder / f"{job}.{suffix}"
        return path.read_text("utf-8", "replace") if path.exists() else ""

    bibtex = [
        f"paper/{file}:{line}: {warning or error}"
        for warning, error, line, file in _BIBTEX.findall(read("blg"))
    ]
    outside = [
        f"the picture {path} must be inside paper/, or a change to it would go unseen"
        for path in dict.fromkeys(_PICTURE.findall(read("fls")))
        if "texmf" not in path and not Path(path).is_relative_to(folder.resolve())
    ]
    errors = list(_errors(read("log"), read("bbl"), folder))
    return bibtex or errors or outside or _UNDEFINED.findall(read("log"))


def _errors(log: str, bbl: str, folder: Path) -> Iterator[str]:
    for file, line, message, bare in _ERROR.findall(log):
        if "Fatal error occurred" in message + bare or "Emergency stop" in message + bare:
            continue
        # An error inside a formula of `\calc` or `\whether` has its words on the next line.
        if "\\???" in message and (words := re.search(r"! (Package .*)", log)):
            message = words[1]
        if file.endswith(".bbl"):
            place = _in_bibliography(bbl.splitlines()[: int(line)], log, folder)
            yield f"{place}: {message}"
        else:
            yield bare or f"{'paper/' * (folder / file).exists()}{file}:{line}: {message}"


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
