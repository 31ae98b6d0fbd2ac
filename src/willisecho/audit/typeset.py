"""Runs LaTeX in a scratch folder, for the PDF and for the bundle that a journal compiles.

A fault is reported with the file and line that the author can mend.
"""

import gzip
import io
import os
import re
import shutil
import subprocess
import tarfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from willisecho.atomic import replacing
from willisecho.audit.compare import keyed_rows
from willisecho.audit.printed import Printed, from_latex, numbers_page
from willisecho.errors import InputError
from willisecho.pipeline.files import write_text
from willisecho.pipeline.latex import MISSING_LATEX, environment, has_latex, installation_folders
from willisecho.pipeline.results import Results

_OPTIONS = ("-interaction=nonstopmode", "-halt-on-error", "-file-line-error", "-recorder")
_BIBLIOGRAPHY = "references.bib"
_ERROR = re.compile(r"^(?:\./)?(\S+\.(?:tex|sty|bbl)):(\d+): (.*)|^! (.*)", re.MULTILINE)
_UNDEFINED = re.compile(r"Warning: ((?:Reference|Citation) .* undefined|Label .* multiply defined)")
# BibTeX only warns of an undefined string, and then drops the field's text.
_BIBTEX = re.compile(
    r"^(?:Warning--(string name .*)\n--|(.*)\n?---)line (\d+) of file (\S+\.bib)", re.MULTILINE
)
_INPUT = re.compile(r"^INPUT (.*)$", re.MULTILINE)
_BIBTEX_INPUT = re.compile(r"^(?:Database file #\d+|The style file): (.*)$", re.MULTILINE)
_NOT_FOUND = " LaTeX searches only paper/ and its own packages, and not TEXINPUTS or ~/texmf."


def typeset_paper(
    main: Path,
    text: list[Path],
    macros: Path,
    figures: list[Path],
    numbers: Path,
    pdf: Path,
    bibliography: Path,
    page: Path,
) -> Results:
    """Compile the PDF, and list the numbers that each of its pages prints."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "paper")
        _copy_sources(folder, main, text, [macros, *figures])
        log = _run_latex(folder, main, [("latexmk", "-norc", "-pdf", *_OPTIONS)])
        made = folder / main.name
        printed = from_latex(made.with_suffix(".printed").read_text("utf-8", "replace"))
        made.with_suffix(".bbl").touch()  # a paper may cite nothing
        for output in (pdf, bibliography):
            with replacing(output) as partial:
                shutil.copyfile(made.with_suffix(output.suffix), partial)
    write_text(numbers_page(keyed_rows(numbers), printed), page)
    return Results(
        tables={"printed": pd.DataFrame(printed, columns=list(Printed._fields))},
        solver_versions={"pdflatex": log.partition(" (")[0].partition(", ")[2]},
    )


def _copy_sources(folder: Path, main: Path, text: list[Path], generated: list[Path]) -> None:
    """Copy the sources as they lie around `main`, and put the generated files beside it."""
    copies = {folder / source.relative_to(main.parent): source for source in text}
    for source in generated:
        if (copy := folder / source.name) in copies:
            raise InputError(f"The build makes {source.name}, so rename paper/{source.name}.")
        copies[copy] = source
    for copy, source in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)


def _run_latex(folder: Path, main: Path, commands: Iterable[tuple[str, ...]]) -> str:
    """Run each command on the main file, and return the log of LaTeX's last pass."""
    if not has_latex():
        raise InputError(MISSING_LATEX)
    for command in commands:
        latex = subprocess.run(
            [*command, main.name],
            cwd=folder,
            env=environment(),
            capture_output=True,
            errors="replace",
        )
        if latex.returncode:
            break
    transcript = folder / main.with_suffix(".log").name
    log = transcript.read_text("utf-8", "replace") if transcript.exists() else ""
    print(log, latex.stderr, latex.stdout if latex.returncode else "", sep="\n")
    causes = _find_faults(folder, main.stem)
    if causes or latex.returncode:
        last_words = (latex.stdout + latex.stderr).splitlines()[-8:]
        raise InputError(f"LaTeX: {'; '.join(causes or last_words)}")
    return log


def bundle_submission(
    main: Path,
    text: list[Path],
    macros: Path,
    figures: list[Path],
    bibliography: Path,
    ancillary: list[Path],
    bundle: Path,
) -> None:
    """Bundle what LaTeX reads, with the tables in `anc/`, arXiv's folder for such files."""
    with TemporaryDirectory() as scratch, replacing(bundle) as partial:
        folder, unpacked = Path(scratch, "paper"), Path(scratch, "unpacked")
        _copy_sources(folder, main, text, [macros, bibliography, *figures])
        with (folder / macros.name).open("a") as definitions:
            definitions.write("\\resultlinksfalse % numbers.html will not lie beside this PDF\n")
        paths = (path for path in folder.rglob("*") if path.is_file())
        given = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        draft = ("pdflatex", "-draftmode", *_OPTIONS)
        _run_latex(folder, main, [draft, draft])
        needed = sorted(given.keys() & _files_read(folder, main.stem))
        members = {name: given[name] for name in needed}
        members |= {f"anc/{table.name}": table.read_bytes() for table in ancillary}
        _write_tar(members, partial)
        # The proof that nothing is left out.
        with tarfile.open(partial) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # since 3.11.4
            archive.extractall(unpacked)
        _run_latex(unpacked, main, [draft, ("pdflatex", *_OPTIONS)])


def _write_tar(members: dict[str, bytes], path: Path) -> None:
    """Write the members with no times or owners, so that the same files give the same bytes."""
    with (
        path.open("wb") as file,
        gzip.GzipFile("", "wb", fileobj=file, mtime=0) as zipped,
        tarfile.open(fileobj=zipped, mode="w") as archive,
    ):
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def _find_faults(folder: Path, job: str) -> list[str]:
    """List what went wrong. A fault in the bibliography comes before the citations it loses."""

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


def _files_read(folder: Path, job: str) -> set[str]:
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
    """Yield each error in LaTeX's log, with its file and line."""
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
    text = (folder / _BIBLIOGRAPHY).read_text("utf-8", "replace")
    entry = keys and re.search(rf"@\w+\s*[{{(]\s*{re.escape(keys[-1])}\s*,", text, re.IGNORECASE)
    if not entry:
        return f"paper/{_BIBLIOGRAPHY}"
    body = re.split(r"\n\s*@", text[entry.start() :])[0].lower()
    stopped = re.search(r"^l\.\d+ (.*)", log, re.MULTILINE)
    words = stopped[1].lower().rstrip() if stopped else ""
    # The longest end of those words that the entry has, since BibTeX rewraps and reorders them.
    ends = (words[start:] for start in range(len(words)))
    offset = next((body.index(end) + len(end) for end in ends if end in body), 0)
    line = text.count("\n", 0, entry.start() + offset) + 1
    return f"paper/{_BIBLIOGRAPHY}:{line}: in the entry {keys[-1]}"
