"""The paper as a bundle that pdflatex compiles alone, as arXiv does: without BibTeX or Python."""

import gzip
import io
import re
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from willisecho.atomic import replacing
from willisecho.audit.typeset import OPTIONS, compiled, gather

_READ = re.compile(r"^INPUT (?:\./)?([^/].*)$", re.MULTILINE)


def bundle_submission(
    main: Path,
    text: list[Path],
    macros: Path,
    figures: list[Path],
    bibliography: Path,
    ancillary: list[Path],
    bundle: Path,
) -> None:
    """It holds only what LaTeX read, and the tables in `anc/`, arXiv's folder for such files."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "paper")
        gather(folder, main, text, [macros, bibliography, *figures])
        with (folder / macros.name).open("a") as definitions:
            definitions.write("\\resultlinksfalse % numbers.html will not lie beside this PDF\n")
        paths = (path for path in folder.rglob("*") if path.is_file())
        given = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        compiled(folder, main, [("pdflatex", "-draftmode", *OPTIONS), ("pdflatex", *OPTIONS)])
        read = _READ.findall((folder / main.with_suffix(".fls").name).read_text("utf-8", "replace"))
    members = {name: given[name] for name in sorted(given.keys() & read)}
    members |= {f"anc/{table.name}": table.read_bytes() for table in ancillary}
    # With no times or owners, the same files give the same bytes.
    with (
        replacing(bundle) as partial,
        partial.open("wb") as file,
        gzip.GzipFile("", "wb", fileobj=file, mtime=0) as zipped,
        tarfile.open(fileobj=zipped, mode="w") as archive,
    ):
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
