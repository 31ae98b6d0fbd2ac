"""A network's arteries as the simulated Doppler scanner shows and traces them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from willisecho.doppler.readings import end_diastolic_velocity
from willisecho.doppler.scanner import (
    read_envelope,
    shift_distribution,
    simulate_spectrogram,
    trace_envelope,
)
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.trace import Trace
from willisecho.errors import InputError, argument, require_whole
from willisecho.network.graph import Network, require_network
from willisecho.plots.sonogram import Sonogram, format_readings
from willisecho.settings.layers import read_shipped
from willisecho.units import CM, MINUTE
from willisecho.waves.checked import solve
from willisecho.waves.profile import Lumen
from willisecho.waves.solver import Solution, choose_heart_rate, lumen_at

_SLOWEST_BPM = 20  # the picture's size grows with the length of a beat
_HEADROOM = 1.3  # of a widened scale over the fastest flow
_LEAD = 0.3  # of a beat: the sweep starts in diastole, so that its first upstroke is whole
CLINIC = {"beats": 6, "baseline": 0.25, "sample_volume": 0.7}
"""How a clinic's recording differs from the paper's pictures."""


def simulate_trace(
    network: Network, segment: str, *, seed: int = 0, heart_rate_bpm: float | None = None
) -> Trace:
    """Scan an artery with the simulated Doppler scanner, and return the envelope that it traces.

    The trace has the scanner's speckle, noise and wall filter, but no error of gain or rhythm. The
    velocity scale is widened if the flow would alias.

    Parameters
    ----------
    network : Network
        The subject.
    segment : str
        The artery, which is scanned at its midpoint.
    seed : int, default 0
        Of the speckle. With one seed, the two common carotids are those that `willisecho doppler`
        writes to a table.
    heart_rate_bpm : float, optional
        By default, the rate of the network's inflow.

    Returns
    -------
    Trace
        Six beats, in seconds and m/s. Flow from the segment's end to its start is negative.

    Raises
    ------
    InputError
        If there is no such segment, or it has no net flow for the scanner to trace.

    Examples
    --------
    >>> trace = api.simulate_trace(api.cow33(), "L_CCA")
    >>> round(api.readings(trace).psv, 1)  # m/s
    0.8
    """
    solution = solve_for_scan(network, heart_rate_bpm)
    lumen, scanner = lumen_at(solution, segment), choose_scanner({}, CLINIC)
    if (least_prf := shift_distribution(lumen, scanner).least_prf) > scanner.prf_hz:
        scanner = scanner.model_copy(update={"prf_hz": _HEADROOM * least_prf})
    scan = simulate_scan(lumen, scanner, seed, int(network.segment(segment).name.startswith("R_")))
    if scan.sonogram.envelope_cm_s is None:
        raise InputError(f"There is no trace in {segment!r}. {scan.readings}")
    return Trace(scan.sonogram.times_s, scan.sonogram.envelope_cm_s * CM)


def choose_scanner(options: Mapping[str, Any], defaults: Mapping[str, Any]) -> ScannerSettings:
    """Return the paper's scanner, changed by `defaults` and then by the options that were given."""
    paper = read_shipped()["doppler"]["scanner"]
    given = {key: options[key] for key in paper if options.get(key) is not None}
    try:
        return ScannerSettings(**(paper | dict(defaults) | given))
    except ValidationError as failure:
        error = failure.errors()[0]
        problem = error["msg"].removeprefix("Value error, ")
        if not error["loc"]:
            raise InputError(f"{problem.capitalize()}.") from None
        name = argument(str(error["loc"][0]))
        raise InputError(f"{name} cannot be {error['input']:g}. {problem}.") from None


@dataclass(frozen=True)
class SimulatedScan:
    """A scanner's screen: the picture, and the two lines of text beside it."""

    sonogram: Sonogram
    readings: str  # or why there are none
    settings: str


def solve_for_scan(network: Network, heart_rate: float | None) -> Solution:
    """Solve the network, unless its beat is too long to draw."""
    require_network(network)
    rate = choose_heart_rate(network, heart_rate)
    if rate < _SLOWEST_BPM:
        raise InputError(f"A scan needs a heart rate of at least {_SLOWEST_BPM} bpm, not {rate:g}.")
    return solve(network, rate)


def simulate_scan(lumen: Lumen, scanner: ScannerSettings, seed: int, draw: int) -> SimulatedScan:
    """Scan a cross-section. Each `draw` of one seed has speckle of its own."""
    require_whole(seed, "seed", least=0)
    beat, rate = shift_distribution(lumen, scanner), MINUTE / lumen.period
    picture = simulate_spectrogram(beat, scanner, np.random.default_rng([seed, draw]))
    trace = trace_envelope(picture, scanner)
    aliased = beat.least_prf > scanner.prf_hz
    edv = partial(end_diastolic_velocity, heart_rate_bpm=rate)
    read = None if aliased else read_envelope(trace, scanner.beats, edv)
    if read:
        text = format_readings(read.psv / CM, read.edv / CM, read.ri, read.pi)
    elif aliased:
        enough = 100 * math.ceil(beat.least_prf / 100)
        remedy = f"Raise {argument('prf_hz')} to {enough}, or move {argument('baseline')}."
        text = f"Aliased, so no readings. {remedy}"
    else:
        text = "No readings: the flow is too slow to show, or only swings to and fro."
    settings = (
        f"PW {scanner.transmit_mhz:g} MHz    θ {scanner.angle_deg:g}°    "
        f"PRF {scanner.prf_hz:g} Hz    WF {scanner.wall_filter_hz:g} Hz    "
        f"DR {scanner.dynamic_range_db:g} dB    HR {rate:.0f} bpm    Simulated: not a patient"
    )
    lead = round(_LEAD * len(beat.power))
    brightness = np.roll(picture.compressed(scanner.dynamic_range_db), lead, axis=0).T
    trace = np.roll(trace, lead)
    shown = Sonogram(
        picture.times, picture.velocities / CM, brightness, trace / CM if read else None
    )
    return SimulatedScan(shown, text, settings)


def recording_columns(scans: Mapping[str, SimulatedScan]) -> dict[str, list[float]]:
    """Return the table that `localise` reads: of left and right, or of one velocity."""
    columns = {}
    for name, scan in scans.items():
        if scan.sonogram.envelope_cm_s is None:
            raise InputError(f"There is no {name} trace to write. {scan.readings}")
        columns["time_s"] = scan.sonogram.times_s.round(6).tolist()
        columns[f"{name}_cm_s"] = scan.sonogram.envelope_cm_s.round(2).tolist()
    return columns
