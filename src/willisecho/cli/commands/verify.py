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
    """Name each result that was edited, is missing or is stale. Exits with 1 if there is any."""
    from willisecho.audit.compare import differences
    from willisecho.audit.provenance import load
    from willisecho.audit.verify import is_checkout, problems, unchecked

    provenance, checkout = load(results), Path() if is_checkout(Path()) else None
    found = problems(provenance, checkout)
    for kind, file, cause in found:
        typer.echo(f"{kind:<8}{provenance.path(file)}{cause and ': '}{cause}")
    for file in unchecked(provenance):
        typer.echo(f"The input {file} cannot be found from here, so it was not checked.")
    scope = "the code and config too" if checkout else "not the code or config: no checkout here"
    total = len(provenance.maker)
    typer.echo(f"{total - len(found)} of {total} results are intact and current (checked {scope}).")
    differing: list[str] = []
    if against:
        differing, agreeing = differences(results, against, tolerance)
        typer.echo("\n".join([*differing, f"{agreeing} numbers agree, {len(differing)} differ."]))
    raise typer.Exit(1 if found or differing else 0)
