"""Checks the tables that a user names in the config, before any job starts."""

from willisecho.errors import InputError
from willisecho.files.inflow import read_inflow
from willisecho.files.scenarios import read_scenarios
from willisecho.network.builtin import cow26
from willisecho.notes import printing_notes


def check_tables(inflow: str | None, scenarios: str | None) -> None:
    """Read the user's inflow and scenarios, and raise an InputError if either is unusable."""
    with printing_notes():
        try:
            if inflow:
                read_inflow(inflow)
            if scenarios:
                read_scenarios(scenarios, cow26())
        except InputError as error:
            raise InputError(f"Config: {error}") from None
