"""The ripple of each scenario's carotid spectrum, under a given form of fit."""

from collections.abc import Sequence

import numpy as np

from willisecho.arrays import Floats
from willisecho.network.scenario import Scenario
from willisecho.studies.inference.settings import FittedSpectrum
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.solver import spectrum


def spectra_to_fit(
    model: SourceModel, scenarios: Sequence[Scenario], of: FittedSpectrum, hertz: Sequence[float]
) -> tuple[Floats, Floats]:
    """Return the spectrum at each scenario's carotid, with its lesion and without it."""
    baseline = spectrum(model.healthy, hertz)
    healthy = np.abs([baseline.velocity(s.carotid) for s in scenarios])
    lesioned = np.abs([spectrum(model.network(s), hertz).velocity(s.carotid) for s in scenarios])
    reference = healthy if of == "ratio" else 1.0
    return lesioned / reference, healthy / reference
