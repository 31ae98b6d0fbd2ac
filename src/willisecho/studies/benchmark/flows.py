"""Mean flows in the circle's variants and occlusions, under two ways of setting the inlets."""

from dataclasses import replace
from itertools import product

import pandas as pd

from willisecho.network.graph import Inlet, Network
from willisecho.network.lesions import Occlusion
from willisecho.pipeline.results import Results
from willisecho.studies.benchmark.cases import (
    COMMUNICATING,
    COMPLETE,
    EFFERENTS,
    OCCLUDED,
    VARIANTS,
    make_variant,
)
from willisecho.studies.benchmark.settings import BenchmarkSettings
from willisecho.studies.model.source_model import SourceModel
from willisecho.units import ML, MM, MMHG
from willisecho.waves.mean_state import mean_state

PROTOCOLS = ("frozen", "compensated")
_SWEPT = {"acoa": "ACoA", "pcoa": "R_PCoA"}
_REDUCTIONS = {
    "rica_rmca_frozen": (COMPLETE, "R_ICA", "frozen", "R_MCA"),
    "rica_rmca_compensated": (COMPLETE, "R_ICA", "compensated", "R_MCA"),
    "rica_no_acoa_frozen": ("no ACoA", "R_ICA", "frozen", "R_MCA"),
    "rica_no_acoa_compensated": ("no ACoA", "R_ICA", "compensated", "R_MCA"),
    "rva_rpca_frozen": (COMPLETE, "R_VA", "frozen", "R_PCA"),
    "rva_rpca_compensated": (COMPLETE, "R_VA", "compensated", "R_PCA"),
    "rica_no_la1_rmca": ("no L A1", "R_ICA", "frozen", "R_MCA"),
    "rica_no_la1_rmca_compensated": ("no L A1", "R_ICA", "compensated", "R_MCA"),
    "rica_no_rp1_lpcoa_raca": ("no R P1, L PCoA", "R_ICA", "frozen", "R_ACA"),
    "rica_no_rp1_lpcoa_rmca": ("no R P1, L PCoA", "R_ICA", "frozen", "R_MCA"),
    "rica_no_rp1_lpcoa_rmca_compensated": ("no R P1, L PCoA", "R_ICA", "compensated", "R_MCA"),
}


def mean_flows(network: Network) -> dict[str, float]:
    """Return each segment's mean flow in mL/s."""
    return dict(zip(network.names, (mean_state(network).flow / ML).tolist(), strict=True))


def occlude(network: Network, artery: str, protocol: str, healthy: Network) -> Network:
    """Occlude an artery, keeping each inlet's flow (frozen) or only their total (compensated).

    The inlet behind an occluded ICA then gets only what its ECA takes in health, and the one
    behind an occluded VA nothing.
    """
    occluded = network.with_lesions(Occlusion(OCCLUDED[artery]))
    if protocol == "frozen":
        return occluded
    feeder, left = (
        ("R_CCA", mean_flows(healthy)["R_ECA"] * ML) if artery == "R_ICA" else (artery, 0)
    )
    starved = network.segment(feeder).start
    others = [inlet for inlet in network.inlets if inlet.node != starved]
    total = sum(inlet.mean_flow for inlet in network.inlets)
    scale = (total - left) / sum(inlet.mean_flow for inlet in others)
    raised = (Inlet(inlet.node, inlet.mean_flow * scale) for inlet in others)
    return replace(occluded, inlets=(Inlet(starved, left), *raised))


def benchmark_flows(source_model: SourceModel, benchmark: BenchmarkSettings) -> Results:
    """Compute the mean flows in each variant of the circle, and their losses under occlusion."""
    healthy = source_model.healthy
    flows, reductions = _tabulate_flows(healthy), _tabulate_reductions(healthy)
    results = Results()
    results.tables = {
        "benchmark_flows": flows,
        "benchmark_reductions": reductions,
        "benchmark_calibres": _sweep_calibres(healthy, benchmark.calibres_mm),
    }
    flow = flows.set_index(["variant", "artery"])["flow_ml_s"].to_dict()
    for artery in ("ACA", "MCA", "PCA"):
        results.number(f"healthy_r{artery.lower()}", flow[COMPLETE, f"R_{artery}"], "mL/s")
    results.number("no_ra1_acoa", abs(flow["no R A1", "ACoA"]), "mL/s")
    results.number("no_rp1_pcoa", abs(flow["no R P1", "R_PCoA"]), "mL/s")

    reduction = reductions.set_index(["variant", "occluded", "protocol", "artery"])
    for id, case in _REDUCTIONS.items():
        results.number(id, reduction["reduction_percent"].to_dict()[case], "%")
    for (short, artery), protocol in product(_SWEPT.items(), PROTOCOLS):
        nominal = mean_flows(occlude(healthy, "R_ICA", protocol, healthy))[artery]
        results.number(f"calibre_{short}_{protocol}", abs(nominal), "mL/s")

    carotid = healthy.index("R_CCA")
    frozen = mean_state(occlude(healthy, "R_ICA", "frozen", healthy)).pressure[carotid]
    rise = frozen - mean_state(healthy).pressure[carotid]
    results.number("frozen_pressure_rise", rise / MMHG, "mmHg")
    results.number("healthy_eca_flow", mean_flows(healthy)["R_ECA"], "mL/s")
    return results


def _tabulate_flows(healthy: Network) -> pd.DataFrame:
    rows = []
    for variant in VARIANTS:
        flow = mean_flows(make_variant(healthy, variant))
        for artery, segment in (EFFERENTS | {name: name for name in COMMUNICATING}).items():
            rows.append((variant, artery, flow.get(segment)))
    return pd.DataFrame(rows, columns=["variant", "artery", "flow_ml_s"])


def _tabulate_reductions(healthy: Network) -> pd.DataFrame:
    rows = []
    for variant, occlusion, protocol in product(VARIANTS, OCCLUDED, PROTOCOLS):
        network = make_variant(healthy, variant)
        before = mean_flows(network)
        after = mean_flows(occlude(network, occlusion, protocol, healthy))
        for artery, segment in EFFERENTS.items():
            lost = 100 * (1 - after[segment] / before[segment])
            rows.append((variant, occlusion, protocol, artery, after[segment], lost))
    columns = ["variant", "occluded", "protocol", "artery", "flow_ml_s", "reduction_percent"]
    return pd.DataFrame(rows, columns=columns)


def _sweep_calibres(healthy: Network, diameters_mm: list[float]) -> pd.DataFrame:
    rows = []
    for artery, protocol, diameter in product(_SWEPT.values(), PROTOCOLS, diameters_mm):
        nominal = healthy.segment(artery)
        network = healthy.with_segment(nominal.resized(diameter * MM / 2))
        flow = mean_flows(occlude(network, "R_ICA", protocol, healthy))[artery]
        rows.append((artery, protocol, diameter, 2 * nominal.radius / MM, abs(flow)))
    columns = ["artery", "protocol", "diameter_mm", "nominal_diameter_mm", "flow_ml_s"]
    return pd.DataFrame(rows, columns=columns)
