"""The public interface: these names keep working in later releases. Other modules may change."""

from importlib import import_module
from typing import TYPE_CHECKING

from willisecho.clinic.examination import localise
from willisecho.doppler.readings import Readings, readings
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError
from willisecho.files.diameters import read_radii
from willisecho.files.inflow import read_inflow, with_inflow
from willisecho.files.networks import read_network, write_network
from willisecho.files.recordings import read_recording
from willisecho.localiser.localiser_file import read_localiser
from willisecho.network.bed import Autoregulation, Bed
from willisecho.network.blood import Blood
from willisecho.network.builtin import cow26, cow33
from willisecho.network.graph import Inlet, Network
from willisecho.network.inflow import Inflow
from willisecho.network.lesions import Absence, Hypoplasia, Occlusion, Stenosis
from willisecho.network.patient import patient
from willisecho.network.segment import Segment
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.notes import InputWarning
from willisecho.waves.checked import solve, spectrum, with_measurements
from willisecho.waves.solver import Solution
from willisecho.waves.waveform import waveform

if TYPE_CHECKING:
    from willisecho.clinic.study import evaluate
    from willisecho.cohort.storage import read_cohort
    from willisecho.files.scans import read_scan
    from willisecho.plots.network import plot_network
    from willisecho.simulation.cohorts import draw_subject, simulate_cohort, with_scan_errors
    from willisecho.simulation.scans import simulate_trace
    from willisecho.studies.classifier.features import (
        PhysicsGuidedFeatures,
        RawFeatures,
        with_noise,
    )
else:
    # These need pandas, Matplotlib, scikit-learn or Numba, which a solve should not wait for.
    _ON_FIRST_USE = {
        "simulate_cohort": "simulation.cohorts",
        "draw_subject": "simulation.cohorts",
        "with_scan_errors": "simulation.cohorts",
        "simulate_trace": "simulation.scans",
        "plot_network": "plots.network",
        "evaluate": "clinic.study",
        "read_cohort": "cohort.storage",
        "read_scan": "files.scans",
        "PhysicsGuidedFeatures": "studies.classifier.features",
        "RawFeatures": "studies.classifier.features",
        "with_noise": "studies.classifier.features",
    }

    def __dir__() -> list[str]:
        return list(__all__)

    def __getattr__(name: str) -> object:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"willisecho.{_ON_FIRST_USE[name]}"), name)


__all__ = [
    "Absence",
    "Autoregulation",
    "Bed",
    "Blood",
    "Hypoplasia",
    "Inflow",
    "Inlet",
    "InputError",
    "InputWarning",
    "Network",
    "Occlusion",
    "PhysicsGuidedFeatures",
    "RawFeatures",
    "Readings",
    "Segment",
    "Solution",
    "Stenosis",
    "StenosisLaw",
    "Trace",
    "cow26",
    "cow33",
    "draw_subject",
    "evaluate",
    "localise",
    "patient",
    "plot_network",
    "read_cohort",
    "read_inflow",
    "read_localiser",
    "read_network",
    "read_radii",
    "read_recording",
    "read_scan",
    "readings",
    "simulate_cohort",
    "simulate_trace",
    "solve",
    "spectrum",
    "waveform",
    "with_inflow",
    "with_measurements",
    "with_noise",
    "with_scan_errors",
    "write_network",
]
