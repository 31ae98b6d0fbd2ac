"""From the options of `willisecho doppler` to its scans and their readings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from willisecho.doppler.distribution import shift_distribution
from willisecho.doppler.envelope import envelope, readings
from willisecho.doppler.profile import Lumen
from willisecho.doppler.readings import end_diastolic_velocity
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.spectrogram import spectrogram
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.plots.sonogram import Sonogram, readout
from willisecho.settings.layers import shipped
from willisecho.units import CM, MINUTE
from willisecho.waves.solver import Solution, checked_heart_rate, solve

_SLOWEST_BPM = 20  # the picture's size grows with the length of a beat
_LEAD = 0.3  # of a beat: the sweep starts in diastole, so that its first upstroke is whole


def chosen_scanner(options: Mapping[str, Any], defaults: Mapping[str, Any]) -> ScannerSettings:
    """The paper's scanner, changed by `defaults` and then by the options that name a setting."""
    paper = shipped()["doppler"]["scanner"]
    given = {key: options[key] for key in paper if options.get(key) is not None}
    try:
        return ScannerSettings(**(paper | dict(defaults) | given))
    except ValidationError as failure:
        error = failure.errors()[0]
        problem = error["msg"].removeprefix("Value error, ")
        if not error["loc"]:
            raise InputError(f"{problem.capitalize()}.") from None
        flag = "--" + str(error["loc"][0]).replace("_", "-")
        raise InputError(f"{flag} cannot be {error['input']:g}. {problem}.") from None


@dataclass(frozen=True)
class SimulatedScan:
    sonogram: Sonogram
    readings: str  # or why there are none
    settings: str


def solved(network: Network, heart_rate: float | None) -> Solution:
    rate = checked_heart_rate(network, heart_rate)
    if rate < _SLOWEST_BPM:
        raise InputError(f"A scan needs a heart rate of at least {_SLOWEST_BPM} bpm, not {rate:g}.")
    return solve(network, rate)


def scanned(lumen: Lumen, scanner: ScannerSettings, seed: int, draw: int) -> SimulatedScan:
    """Each `draw` of one seed has speckle of its own."""
    if seed < 0:
        raise InputError(f"--seed cannot be negative, as {seed} is.")
    beat, rate = shift_distribution(lumen, scanner), MINUTE / lumen.period
    picture = spectrogram(beat, scanner, np.random.default_rng([seed, draw]))
    trace = envelope(picture, scanner)
    aliased = beat.least_prf > scanner.prf_hz
    edv = partial(end_diastolic_velocity, heart_rate_bpm=rate)
    read = None if aliased else readings(trace, scanner.beats, edv)
    if read:
        text = readout(read.psv / CM, read.edv / CM, read.ri, read.pi)
    elif aliased:
        enough = 100 * math.ceil(beat.least_prf / 100)
        text = f"Aliased, so no readings. Raise --prf-hz to {enough}, or move --baseline."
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


def recording(scans: Mapping[str, SimulatedScan]) -> dict[str, list[float]]:
    """The table that `localise` reads: of left and right, or of one velocity."""
    columns = {}
    for name, scan in scans.items():
        if scan.sonogram.envelope_cm_s is None:
            raise InputError(f"There is no {name} trace to write. {scan.readings}")
        columns["time_s"] = scan.sonogram.times_s.round(6).tolist()
        columns[f"{name}_cm_s"] = scan.sonogram.envelope_cm_s.round(2).tolist()
    return columns


def lesions_in_words(
    occlude: list[str] | None, stenosis: list[str] | None, remove: list[str] | None
) -> list[str]:
    """Under the names that the user gave them."""
    words = [
        f"{text.removesuffix(':end')} occluded{' at its end' * text.endswith(':end')}"
        for text in occlude or ()
    ]
    for text in stenosis or ():
        measure = "diameter" if text.endswith(":diameter") else "area"
        name, _, percent = text.removesuffix(f":{measure}").rpartition(":")
        words.append(f"{name} stenosis of {percent.removesuffix('%')} % by {measure}")
    return words + [f"{name} absent" for name in remove or ()]
