"""Builds the source paper's network from the config."""

from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from willisecho.files.inflow import read_inflow, with_inflow
from willisecho.files.scenarios import read_scenarios
from willisecho.network.blood import Blood
from willisecho.network.builtin import cow26
from willisecho.network.graph import Network
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.pipeline.files import write_text
from willisecho.pipeline.results import Results
from willisecho.studies.model.settings import ModelSettings
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import ML, MM


def prepare_source_model(
    model: ModelSettings, scenarios: Path, inflow: Path | None, source_model: Path
) -> Results:
    """Build the source paper's network under the config's settings, and store it as JSON."""
    coefficients = model.stenosis.model_dump(exclude={"length_mm"})
    healthy = replace(
        cow26(),
        blood=Blood(model.density_kg_m3, model.viscosity_pa_s),
        stenosis_law=StenosisLaw(length=model.stenosis.length_mm * MM, **coefficients),
    )
    if inflow:
        healthy = with_inflow(healthy, read_inflow(inflow))
    prepared = SourceModel(healthy, read_scenarios(scenarios, healthy), model.harmonics)
    write_text(TypeAdapter(SourceModel).dump_json(prepared, indent=1).decode(), source_model)
    listed = pd.DataFrame([asdict(scenario) for scenario in prepared.scenarios])
    return Results(tables={"network": _segment_table(healthy), "scenarios": listed})


def _segment_table(network: Network) -> pd.DataFrame:
    inflow = {inlet.node: inlet.mean_flow / ML for inlet in network.inlets}
    return pd.DataFrame(
        {
            "segment": s.name,
            "from": s.start,
            "to": s.end,
            "length_mm": s.length / MM,
            "radius_mm": s.radius / MM,
            "wave_speed_m_s": s.wave_speed(network.blood.density),
            "bed_resistance_pa_s_m3": s.bed.resistance if s.bed else None,
            "inflow_ml_s": inflow.get(s.start),
        }
        for s in network.segments
    )
