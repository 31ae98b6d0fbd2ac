"""The benchmark of Alastruey et al. (2007) on their own network, beside the two inlet brackets."""

from dataclasses import replace

import pandas as pd

from willisecho.network.builtin import cow33
from willisecho.network.graph import Network
from willisecho.network.lesions import Occlusion
from willisecho.pipeline.results import Results
from willisecho.studies.benchmark.cases import (
    COMPLETE,
    EFFERENTS,
    OCCLUDED,
    VARIANTS,
    make_variant,
)
from willisecho.studies.clinical.settings import ReferenceBlood
from willisecho.units import ML, MM
from willisecho.waves.mean_state import mean_state

_DISPUTED = "no R P1, L PCoA"
_KEYS = ["variant", "occluded", "artery"]


def clinical_benchmark(
    benchmark_reference: pd.DataFrame,
    benchmark_flows: pd.DataFrame,
    benchmark_reductions: pd.DataFrame,
    benchmark_calibres: pd.DataFrame,
    published: pd.DataFrame,
    blood: ReferenceBlood,
) -> Results:
    """Tabulate the benchmark's flows beside the published values."""
    theirs = replace(cow33().blood, viscosity=blood.viscosity_pa_s, friction=blood.friction)
    network = replace(cow33(), blood=theirs)
    cases = benchmark_reference.fillna({"occluded": ""}).rename(columns={"value": "alastruey"})
    disputed = [(_DISPUTED, "R_ICA", artery, "reduction_percent") for artery in ("R_ACA", "R_MCA")]
    table = pd.concat(
        [
            cases[[*_KEYS, "quantity", "alastruey"]],
            pd.DataFrame(disputed, columns=[*_KEYS, "quantity"]),
        ],
        ignore_index=True,
    )
    table["heart_driven"] = [
        _value(network, case["variant"], case["occluded"], case["artery"], case["quantity"])
        for case in table.to_dict("records")
    ]
    for protocol in ("frozen", "compensated"):
        bracket = _bracket(protocol, benchmark_flows, benchmark_reductions, benchmark_calibres)
        table[protocol] = [bracket[tuple(key)] for key in table[_KEYS].to_numpy()]

    results = Results(tables={"clinical_benchmark": table})
    for case in table.to_dict("records"):
        absent = "_".join(VARIANTS[case["variant"]])
        parts = (absent and f"no_{absent}", case["occluded"] and f"shut_{case['occluded']}")
        id = "_".join(filter(None, (*parts, case["artery"]))).lower()
        unit = "%" if "percent" in case["quantity"] else "mL/s"
        for column, prefix in (("heart_driven", "heart"), ("frozen",) * 2, ("compensated",) * 2):
            results.number(f"closed_{prefix}_{id}", case[column], unit)

    gap = (table["heart_driven"] - table["alastruey"]).abs()
    flows = table["quantity"].str.endswith("ml_s")
    results.number("closed_worst_flow_error", 100 * (gap / table["alastruey"])[flows].max(), "%")
    losses = table["quantity"] == "reduction_percent"
    results.number("closed_worst_reduction_error", gap[losses].max(), "%")
    mca_loss = {v: _value(network, v, "R_ICA", "R_MCA", "reduction_percent") for v in VARIANTS}
    worse = sum(loss > mca_loss[_DISPUTED] for loss in mca_loss.values())
    results.number("closed_variants_worse_than_disputed", worse)
    _quote_context(results, published)
    return results


def _quote_context(results: Results, published: pd.DataFrame) -> None:
    """Name the AUCs that other tests for an LVO have reached in patients."""
    for row in published[published["role"] == "context"].to_dict("records"):
        if "auc" in row["id"]:
            results.number(f"context_{row['id']}", row["value"], engine="published")


def _value(network: Network, variant: str, occluded: str, artery: str, quantity: str) -> float:
    def flow(anatomy: Network) -> float:
        return abs(float(mean_state(anatomy).flow[anatomy.index(EFFERENTS.get(artery, artery))]))

    before = make_variant(network, variant)
    after = before.with_lesions(Occlusion(OCCLUDED[occluded])) if occluded else before
    if quantity == "reduction_percent":
        return 100 * (1 - flow(after) / flow(before))
    return flow(after) / ML


def _bracket(
    protocol: str, flows: pd.DataFrame, reductions: pd.DataFrame, calibres: pd.DataFrame
) -> dict[tuple[str, ...], float]:
    """The prescribed-inlet model's values. As in the source, collateral flows are the sweep's."""
    values: dict[tuple[str, ...], float]
    values = {(v, "", artery): abs(flow) for v, artery, flow in flows.to_numpy()}
    losses = reductions[reductions["protocol"] == protocol][[*_KEYS, "reduction_percent"]]
    values |= {tuple(key): loss for *key, loss in losses.to_numpy()}
    for artery, sweep in calibres[calibres["protocol"] == protocol].groupby("artery"):
        nominal = 2 * cow33().segment(str(artery)).radius / MM
        values[COMPLETE, "R_ICA", str(artery)] = sweep["flow_ml_s"].iloc[
            (sweep["diameter_mm"] - nominal).abs().argmin()
        ]
    return values
