"""`willisecho verify`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    results: Annotated[Path, typer.Option(metavar="DIR")] = Path("results"),
    against: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also compare each number with this folder's."),
    ] = None,
    tolerance: Annotated[
        float, typer.Option(min=0, help="The relative difference that --against lets pass.")
    ] = 0.0,
) -> None:
    """Name each result that was edited, is missing or is stale, and each unfinished target.

    It exits with 1 if there is any, which is when a build has work to do.
    """
    from willisecho.audit.diff import compare_against
    from willisecho.audit.verify import describe, verify

    state = verify(results)
    typer.echo("\n".join(describe(state)))
    differs = False
    if against:
        lines, differs = compare_against(results, against, tolerance)
        typer.echo("\n".join(lines))
    raise typer.Exit(0 if state.is_up_to_date and not differs else 1)
