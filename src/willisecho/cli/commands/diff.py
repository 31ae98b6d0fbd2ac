"""`willisecho diff`."""

from pathlib import Path
from typing import Annotated

import typer

from willisecho.errors import InputError


def command(
    folders: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[[OLD] NEW]",
            help="Two folders of results. OLD is the published results and NEW is results/, "
            "unless you give them.",
        ),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List everything, and not only the first screen.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PAGE.html", help="Also write a page, with the changed figures."),
    ] = None,
) -> None:
    """Show what differs between two builds. Exits with 1 if anything moved or is stale."""
    from willisecho.audit.compare import compare
    from willisecho.audit.diff import format_comparison, format_json
    from willisecho.audit.publish import PUBLISHED
    from willisecho.audit.snapshots import read_snapshot

    *given_old, new = folders or [Path("results")]
    if len(given_old) > 1:
        raise InputError(f"Give at most two folders, not {len(given_old) + 1}.")
    old = given_old[0] if given_old else PUBLISHED
    comparison = compare(read_snapshot(old), read_snapshot(new))
    if out:
        from willisecho.atomic import replacing
        from willisecho.audit.diff_page import format_page
        from willisecho.files.destinations import check_outputs

        both, own = (comparison.old, comparison.new), ("claims", "numbers", "report")
        pages = [build.folder / f"{name}.html" for build in both for name in own]
        check_outputs((out, (".html",)), inputs=pages)
        with replacing(out) as scratch:
            scratch.write_text(format_page(comparison), "utf-8")
    typer.echo(format_json(comparison) if as_json else format_comparison(comparison, everything))
    raise typer.Exit(1 if comparison.differs else 0)
