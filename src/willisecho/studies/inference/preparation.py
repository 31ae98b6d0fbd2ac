"""Builds the second pass's model from the first's."""

from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from willisecho.pipeline.files import write_text
from willisecho.studies.inference.inflow import sampled_inflow, two_peak_flows
from willisecho.studies.inference.settings import TwoPeaks
from willisecho.studies.model.settings import StenosisMean
from willisecho.studies.model.source_model import SourceModel


def second_pass(model: SourceModel, inflow: TwoPeaks, stenosis_mean: StenosisMean) -> SourceModel:
    healthy = replace(model.healthy, inflow=sampled_inflow(two_peak_flows(inflow)))
    return replace(model, healthy=healthy, stenosis_mean=stenosis_mean)


def prepare_inferred_model(
    source_model: SourceModel, inflow: TwoPeaks, stenosis_mean: StenosisMean, inferred_model: Path
) -> None:
    prepared = second_pass(source_model, inflow, stenosis_mean)
    write_text(TypeAdapter(SourceModel).dump_json(prepared, indent=1).decode(), inferred_model)
