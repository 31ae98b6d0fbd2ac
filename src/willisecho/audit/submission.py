"""The paper as a bundle that pdflatex compiles alone, as arXiv does: without BibTeX or Python."""

import gzip
import io
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from willisecho.atomic import replacing
from willisecho.audit.latex_faults import files_read
from willisecho.audit.typeset import OPTIONS, compiled, gather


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
        gather(folder, main, text, [macros, bibliography, *figures])
        with (folder / macros.name).open("a") as definitions:
            definitions.write("\\resultlinksfalse % numbers.html will not lie beside this PDF\n")
        paths = (path for path in folder.rglob("*") if path.is_file())
        given = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        draft = ("pdflatex", "-draftmode", *OPTIONS)
        compiled(folder, main, [draft, draft])
        needed = sorted(given.keys() & files_read(folder, main.stem))
        members = {name: given[name] for name in needed}
        members |= {f"anc/{table.name}": table.read_bytes() for table in ancillary}
        _write_tar(members, partial)
        # The proof that nothing is left out.
        with tarfile.open(partial) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # since 3.11.4
            archive.extractall(unpacked)
        compiled(unpacked, main, [draft, ("pdflatex", *OPTIONS)])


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
