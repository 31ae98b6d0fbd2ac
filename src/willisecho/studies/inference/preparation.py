"""The second pass's model: the first's, with an inflow of two Gaussian peaks on a steady flow."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from willisecho.arrays import Floats
from willisecho.network.inflow import Inflow
from willisecho.pipeline.files import write_text
from willisecho.studies.inference.settings import TwoPeaks
from willisecho.studies.model.settings import StenosisMean
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves.solver import solve
from willisecho.waves.waveform import waveform

_SAMPLES = 256
_PHASES = np.arange(_SAMPLES) / _SAMPLES
_FIRST_PEAK = 0.125  # of the beat, about where the first pass has it
_DECIMALS = 9  # so that another processor's exponential gives the same table


def two_peak_flows(peaks: TwoPeaks) -> Floats:
    """Return even samples of one beat that has two Gaussian peaks on a steady flow."""

    def gaussian(lag: float, width: float) -> Floats:
        distance = (_PHASES - _FIRST_PEAK - lag + 0.5) % 1 - 0.5
        return np.asarray(np.exp(-0.5 * (distance / width) ** 2))

    second = peaks.second_height * gaussian(peaks.second_lag, peaks.second_width)
    return 1 + peaks.height * (gaussian(0, peaks.width) + second)


def sampled_inflow(flows: Floats) -> Inflow:
    """Make an inflow with a period of one second from even samples of its beat."""
    times = np.arange(len(flows)) / len(flows)
    return Inflow(1.0, tuple(times.tolist()), tuple(flows.round(_DECIMALS).tolist()))


def carotid_midpoint_inflow(model: SourceModel, heart_rate_bpm: float) -> Inflow:
    """Return the healthy left CCA's flow over its mean, which drives the source's 4 mm tube."""
    flow = solve(model.healthy, heart_rate_bpm, model.harmonics).flow("L_CCA")
    return sampled_inflow(waveform(flow / flow[0].real, max(_SAMPLES, 4 * model.harmonics)))


def make_inferred_model(
    model: SourceModel, inflow: TwoPeaks, stenosis_mean: StenosisMean
) -> SourceModel:
    """Give the first pass's model the inferred inflow and treatment of stenoses."""
    healthy = replace(model.healthy, inflow=sampled_inflow(two_peak_flows(inflow)))
    return replace(model, healthy=healthy, stenosis_mean=stenosis_mean)


def prepare_inferred_model(
    source_model: SourceModel, inflow: TwoPeaks, stenosis_mean: StenosisMean, inferred_model: Path
) -> None:
    """Write the model of the second pass as JSON, for other jobs to read."""
    prepared = make_inferred_model(source_model, inflow, stenosis_mean)
    write_text(TypeAdapter(SourceModel).dump_json(prepared, indent=1).decode(), inferred_model)
