"""The stenosed tube: its set-up and pressures, its velocities and harmonics, and its jet."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from willisecho.plots import style

_DROPS = {
    "drop_mmhg": "simulated",
    "young_tsai_mmhg": "Young–Tsai",
    "quadratic_mmhg": "quadratic term",
    "viscous_mmhg": "viscous term",
    "inertial_mmhg": "inertial term",
}
_Z_LABEL = "Distance from the inlet (mm)"


def draw_jet_case(jet_axis: pd.DataFrame, jet_traces: pd.DataFrame) -> Figure:
    figure = style.blank(5.0)
    grid = figure.subplot_mosaic("aa;bc;de", height_ratios=(0.75, 1, 1.25))
    domain, inflow, outlet, *drops = (grid[letter] for letter in "abcde")
    _domain(domain, jet_axis)
    cases = list(jet_traces.groupby("percent"))
    percent, last = cases[-1]
    for panel, exact, simulated, name, label in (
        (inflow, "prescribed_ml_s", "inflow_ml_s", "prescribed", "Flow (mL/s)"),
        (outlet, "windkessel_mmhg", "outlet_pressure_mmhg", "Windkessel", "Pressure (mmHg)"),
    ):
        panel.plot(last["time_s"], last[exact], color=style.BLACK, label=name)
        panel.plot(last["time_s"][1::2], last[simulated][1::2], "o", ms=2.5, label="simulated")
        panel.set(xlabel="Time in the beat (s)", ylabel=label)
        panel.legend()
    for panel, (_, traces) in zip(drops, cases, strict=True):
        for index, (column, label) in enumerate(_DROPS.items()):
            look = style.series(index, marker=False)
            look["lw"] = 1.6 if index == 0 else 0.9
            panel.plot(traces["time_s"], traces[column], label=label, **look)
        panel.set(xlabel="Time in the beat (s)", ylabel="Pressure drop (mmHg)")
    drops[-1].legend(ncols=2, loc="upper right", columnspacing=1)
    drops[-1].set_ylim(top=1.1 * drops[-1].get_ylim()[1])
    style.title_panels(
        [domain, inflow, outlet, *drops],
        "The tube (radius exaggerated)",
        f"Inflow, {percent} %",
        f"Outlet pressure, {percent} %",
        *(f"Inlet to outlet, {_case(traces)}" for _, traces in cases),
    )
    return figure


def draw_jet_results(jet_axis: pd.DataFrame, jet_rewrite: pd.DataFrame) -> Figure:
    figure, axes = style.panels(2, 2, 4.2, width_ratios=(1.6, 1))
    titles = []
    for along, ratios, (percent, axis) in zip(
        axes[::2], axes[1::2], jet_axis.groupby("percent"), strict=True
    ):
        _velocities(along, axis)
        _rewrite(ratios, jet_rewrite[jet_rewrite["percent"] == percent])
        titles += [f"Peak systole, {_case(axis)}", f"Centreline harmonics, {percent} %"]
    axes[0].legend(loc="upper left")
    axes[1].legend(
        loc="upper center", ncols=4, columnspacing=0.5, handlelength=1, handletextpad=0.2
    )
    style.title_panels(axes, *titles)
    return figure


def draw_jet_field(jet_plane: pd.DataFrame) -> Figure:
    figure, axes = style.panels(2, 1, 3.0, sharex=True)
    cases = [plane for _, plane in jet_plane.groupby("percent")]
    for panel, plane in zip(axes, cases, strict=True):
        shape = (plane["z_mm"].nunique(), -1)
        z, r, axial = (plane[c].to_numpy().reshape(shape) for c in ("z_mm", "r_mm", "axial_cm_s"))
        z, r, axial = (
            np.hstack([sign * half[:, :0:-1], half]) for sign, half in ((1, z), (-1, r), (1, axial))
        )
        shades = panel.contourf(z, r, axial, levels=24)
        shades.set_edgecolor("face")
        # The wall's own zero is left out, or it would be drawn as a contour.
        panel.contour(z[:, 1:-1], r[:, 1:-1], axial[:, 1:-1], [0], colors="w", linewidths=0.7)
        panel.plot(z[:, [0, -1]], r[:, [0, -1]], color=style.BLACK, lw=0.8)
        panel.set(ylabel="Radius (mm)", ylim=1.05 * r.max() * np.array([-1, 1]))
        bar = figure.colorbar(shades, label="Velocity (cm/s)", pad=0.015, aspect=12)
        bar.ax.locator_params(nbins=5)
    axes[-1].set_xlabel(_Z_LABEL)
    style.title_panels(axes, *(f"Axial velocity at peak systole, {_case(c)}" for c in cases))
    return figure


def _case(table: pd.DataFrame) -> str:
    return f"{table['percent'].iloc[0]} % ({table['engine'].iloc[0]})"


def _domain(panel: Axes, jet_axis: pd.DataFrame) -> None:
    for index, (percent, axis) in enumerate(jet_axis.groupby("percent")):
        look = style.series(index, marker=False)
        panel.plot(axis["z_mm"], axis["wall_mm"], label=f"{percent} % of the area lost", **look)
        panel.plot(axis["z_mm"], -axis["wall_mm"], **look)
    length, radius = jet_axis["z_mm"].max(), jet_axis["wall_mm"].max()
    panel.text(0.01 * length, 0, "parabolic\ninflow →", va="center", size=7)
    panel.text(0.99 * length, 0, "→ Windkessel", va="center", ha="right", size=7)
    panel.text(0.27 * length, 0.85 * radius, "rigid wall, no slip", va="top", ha="center", size=7)
    panel.set(xlabel=_Z_LABEL, ylabel="Radius (mm)", xlim=(0, length))
    panel.legend(loc="center", bbox_to_anchor=(0.7, 0.5))


def _velocities(panel: Axes, axis: pd.DataFrame) -> None:
    narrowed = axis.loc[axis["in_stenosis"], "z_mm"]
    panel.axvspan(narrowed.min(), narrowed.max(), color=style.PALE, label="stenosis")
    panel.axhline(0, color=style.GREY, lw=0.5)
    for index, name in enumerate(("centreline", "near_wall")):
        look = style.series(index, marker=False)
        panel.plot(axis["z_mm"], axis[f"{name}_cm_s"], label=name.replace("_", " "), **look)
    end = axis["reattachment_mm"].iloc[0]
    panel.axvline(end, color=style.BLACK, ls="-.", lw=0.8, label="end of backflow")
    panel.set(xlabel=_Z_LABEL, ylabel="Axial velocity (cm/s)")


def _rewrite(panel: Axes, rewrite: pd.DataFrame) -> None:
    panel.axhline(1, color=style.GREY, ls="--", lw=0.7)
    probes = rewrite["z_mm"].unique()
    for index, (harmonic, rows) in enumerate(rewrite.groupby("harmonic")):
        spread = np.abs([rows["ratio"] - rows["lowest"], rows["highest"] - rows["ratio"]])
        places = np.arange(len(probes)) + 0.14 * (index - 1.5)
        look = style.series(index)
        look.update(linestyle="none", elinewidth=0.8)
        panel.errorbar(places, rows["ratio"], spread, label=f"n = {harmonic}", **look)
    panel.set_xticks(range(len(probes)), [f"{probe:g}" for probe in probes])
    panel.set(xlabel=_Z_LABEL, ylabel="Rewrite ratio")
    # At least this wide a range, so that ratios near 1 look it; and room for the legend.
    low, high = min(0.8, rewrite["lowest"].min()), max(1.1, rewrite["highest"].max())
    panel.set_ylim(low - 0.05 * (high - low), high + 0.2 * (high - low))
