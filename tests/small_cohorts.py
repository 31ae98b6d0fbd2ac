"""The source paper's population under the shipped settings."""

from willisecho.api import cow26
from willisecho.cohort.jitter_settings import Jitter
from willisecho.cohort.jittered import JitteredPopulation
from willisecho.network.scenario import SCENARIOS
from willisecho.settings.layers import read_shipped
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.ripple_settings import RippleSettings

JITTER = Jitter(**read_shipped()["cohorts"]["jitter"])
RIPPLE = RippleSettings(**read_shipped()["spectra"]["ripple"])
BAND = RIPPLE.band_hz
SOURCE_MODEL = SourceModel(cow26(), SCENARIOS, 25)


def jittered(changes=None, **options):
    jitter = JITTER.model_copy(update=changes)
    return JitteredPopulation(cow26(), SCENARIOS, jitter, spectrum_hz=BAND.values, **options)
