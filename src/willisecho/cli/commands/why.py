"""`willisecho why`."""

from pathlib import Path
from typing import Annotated

import typer

PARSING = {"ignore_unknown_options": True}  # so that -3.2 is a value


def command(
    subject: Annotated[
        list[str],
        typer.Argument(
            metavar="SUBJECT",
            help='An id of numbers.tsv, a printed value such as 92.7%, "Figure 3", "Table 2", '
            "a rule's name, or a result's file.",
        ),
    ],
    results: Annotated[Path, typer.Option(metavar="DIR")] = Path("results"),
) -> None:
    """Trace a number, figure or table back to its settings and source data."""
    from willisecho.audit.provenance import load
    from willisecho.audit.verify import is_checkout
    from willisecho.audit.why import explain_result

    checkout = Path() if is_checkout(Path()) else None
    typer.echo(explain_result(load(results), " ".join(subject).strip(), checkout))
