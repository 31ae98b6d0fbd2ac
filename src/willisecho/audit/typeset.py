"""Runs LaTeX, in a scratch folder whose file names are all our own."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from willisecho.atomic import replacing
from willisecho.errors import InputError
from willisecho.pipeline.latex import MISSING_LATEX, has_latex
from willisecho.pipeline.results import Results

_ERROR = re.compile(r"(?:^\S+\.(?:tex|sty):\d+:|^!|! Package) .*", re.MULTILINE)
_UNDEFINED = re.compile(r"Warning: ((?:Reference|Citation) .* undefined|Label .* multiply defined)")


def typeset_paper(
    main: Path, text: list[Path], macros: Path, figures: list[Path], pdf: Path
) -> Results:
    if not has_latex():
        raise InputError(MISSING_LATEX)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "paper")
        for source in text:
            copy = folder / source.relative_to(main.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        for generated in (macros, *figures):
            shutil.copyfile(generated, folder / generated.name)
        options = [
            "-norc",
            "-pdf",
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-file-line-error",
        ]
        latex = subprocess.run(
            ["latexmk", *options, main.name],
            cwd=folder,
            env=os.environ | {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"},
            capture_output=True,
            errors="replace",
        )
        transcript = folder / main.with_suffix(".log").name
        last_pass = transcript.read_text(errors="replace") if transcript.exists() else ""
        print(last_pass, latex.stderr, sep="\n")
        if latex.returncode:
            print(latex.stdout)
            causes = _ERROR.findall(last_pass) or (latex.stdout + latex.stderr).splitlines()[-8:]
            raise InputError(f"LaTeX: {' '.join(causes)}")
        if undefined := _UNDEFINED.findall(last_pass):
            raise InputError(f"LaTeX: {'; '.join(undefined)}")
        with replacing(pdf) as partial:
            shutil.copyfile(folder / main.with_suffix(".pdf").name, partial)
    return Results(solver_versions={"pdflatex": last_pass.partition(" (")[0].partition(", ")[2]})
