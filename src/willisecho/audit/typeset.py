"""Runs LaTeX, in a scratch folder whose file names are all our own."""

import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from willisecho.atomic import replacing
from willisecho.audit.compare import keyed_rows
from willisecho.audit.latex_faults import faults
from willisecho.audit.printed import Printed, from_latex, numbers_page
from willisecho.errors import InputError
from willisecho.pipeline.files import write_text
from willisecho.pipeline.latex import MISSING_LATEX, environment, has_latex
from willisecho.pipeline.results import Results

OPTIONS = ("-interaction=nonstopmode", "-halt-on-error", "-file-line-error", "-recorder")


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
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "paper")
        gather(folder, main, text, [macros, *figures])
        log = compiled(folder, main, [("latexmk", "-norc", "-pdf", *OPTIONS)])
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


def gather(folder: Path, main: Path, text: list[Path], generated: list[Path]) -> None:
    """The sources as they lie around `main`, with the generated files beside it."""
    copies = {folder / source.relative_to(main.parent): source for source in text}
    for source in generated:
        if (copy := folder / source.name) in copies:
            raise InputError(f"The build makes {source.name}, so rename paper/{source.name}.")
        copies[copy] = source
    for copy, source in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)


def compiled(folder: Path, main: Path, commands: Iterable[tuple[str, ...]]) -> str:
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
    causes = faults(folder, main.stem)
    if causes or latex.returncode:
        last_words = (latex.stdout + latex.stderr).splitlines()[-8:]
        raise InputError(f"LaTeX: {'; '.join(causes or last_words)}")
    return log
