"""The values of Alastruey et al. (2007), under our names. They are shown, and feed nothing."""

import pandas as pd

from willisecho.pipeline.results import Results
from willisecho.studies.benchmark.cases import VARIANTS


def benchmark_reference(alastruey: pd.DataFrame) -> Results:
    """Copy the values that Alastruey et al. (2007) published, under our names."""
    variant = {" ".join(absent): name for name, absent in VARIANTS.items()}
    table = alastruey.fillna("").rename(columns={"segment": "artery"})
    table.insert(0, "variant", table["absent"].map(variant))
    results = Results(engine="published", tables={"benchmark_reference": table})
    for row in table.to_dict("records"):
        absent = row["absent"] and f"no_{row['absent']}"
        occluded = row["occluded"] and f"shut_{row['occluded']}"
        id = "_".join(filter(None, ("alastruey", absent, occluded, row["artery"]))).lower()
        results.number(id, row["value"], "%" if "percent" in row["quantity"] else "mL/s")
    return results
