"""Runs the axisymmetric engine: on the stenosis, and on flows that are known exactly."""

import numpy as np

from willisecho.pipeline.results import Results
from willisecho.solvers.jet import verification
from willisecho.solvers.jet.axisymmetric import simulate
from willisecho.studies.model.source_model import SourceModel
from willisecho.studies.stenosis.cases import axisymmetric_runs, jet_case
from willisecho.studies.stenosis.settings import AxisymmetricRun, JetCase
from willisecho.waves.line import womersley_number

_VERIFIED_HARMONIC = 4  # the highest that a claim uses
_DECIMALS = 9  # a smaller error is rounding, which differs between machines


def simulate_jet(
    source_model: SourceModel, case: JetCase, axisymmetric: AxisymmetricRun, percent: int
) -> Results:
    """Simulate one stenosis with the axisymmetric solver, and tabulate each run."""
    runs = axisymmetric_runs(jet_case(source_model, case, percent), axisymmetric)
    return Results("axisymmetric", {name: simulate(*run).table() for name, run in runs.items()})


def verify_jet(source_model: SourceModel, case: JetCase, axisymmetric: AxisymmetricRun) -> Results:
    """Compare the axisymmetric solver with Poiseuille's and Womersley's exact flows."""
    straight, cells = jet_case(source_model, case, percent=0), axisymmetric.radial_cells
    errors = {
        "poiseuille": verification.poiseuille_errors(straight, cells),
        "womersley": verification.womersley_errors(
            straight, cells, axisymmetric.steps_per_beat, _VERIFIED_HARMONIC
        ),
    }
    results = Results("axisymmetric")
    for flow, error in errors.items():
        results.number(f"jet_{flow}_profile_error", round(error.profile, _DECIMALS))
        results.number(f"jet_{flow}_gradient_error", round(error.gradient, _DECIMALS))
    omega = 2 * np.pi * _VERIFIED_HARMONIC / straight.period
    alpha = float(womersley_number(straight.tube.radius, omega, straight.blood))
    results.number("jet_womersley_number", alpha)
    return results
