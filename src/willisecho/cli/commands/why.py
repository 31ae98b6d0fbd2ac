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
            "a rule's name, a result's file, or a setting such as model.viscosity_pa_s.",
        ),
    ],
    results: Annotated[Path, typer.Option(metavar="DIR")] = Path("results"),
) -> None:
    """Trace a number, figure or table back to its code and settings, or a setting forward."""
    from willisecho.audit.provenance import load
    from willisecho.audit.verify import is_checkout
    from willisecho.audit.why import explain_result
    from willisecho.audit.why_setting import explain_setting, is_setting

    checkout = Path() if is_checkout(Path()) else None
    words = " ".join(subject).strip()
    if is_setting(words):
        typer.echo(explain_setting(results, words, checkout))
    else:
        typer.echo(explain_result(load(results), words, checkout))
