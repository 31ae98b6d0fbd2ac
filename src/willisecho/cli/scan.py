"""From the options of `willisecho doppler` to its picture and its readings."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pydantic import ValidationError

from willisecho.doppler.distribution import shift_distribution
from willisecho.doppler.envelope import envelope, readings
from willisecho.doppler.indices import end_diastolic_velocity
from willisecho.doppler.profile import lumen_at
from willisecho.doppler.settings import ScannerSettings
from willisecho.doppler.spectrogram import spectrogram
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.plots.sonogram import Sonogram, draw_screen, readout
from willisecho.settings.layers import shipped
from willisecho.units import CM
from willisecho.waves.solver import checked_heart_rate, solve

_SLOWEST_BPM = 20  # the picture's size grows with the length of a beat


def chosen_scanner(options: Mapping[str, Any]) -> ScannerSettings:
    """The paper's scanner, changed by those options that were given and name a setting."""
    paper = shipped()["doppler"]["scanner"]
    given = {key: options[key] for key in paper if options.get(key) is not None}
    try:
        return ScannerSettings(**(paper | given))
    except ValidationError as failure:
        error = failure.errors()[0]
        problem = error["msg"].removeprefix("Value error, ")
        if not error["loc"]:
            raise InputError(f"{problem.capitalize()}.") from None
        flag = "--" + str(error["loc"][0]).replace("_", "-")
        raise InputError(f"{flag} cannot be {error['input']:g}. {problem}.") from None


def scanned(
    network: Network,
    segment: str,
    throat: bool,
    heart_rate: float | None,
    scanner: ScannerSettings,
    seed: int,
    title: str,
) -> tuple[Figure, str]:
    rate = checked_heart_rate(network, heart_rate)
    if rate < _SLOWEST_BPM:
        raise InputError(f"A scan needs a heart rate of at least {_SLOWEST_BPM} bpm, not {rate:g}.")
    if seed < 0:
        raise InputError(f"--seed cannot be negative, as {seed} is.")
    beat = shift_distribution(lumen_at(solve(network, rate), segment, throat), scanner)
    picture = spectrogram(beat, scanner, np.random.default_rng([seed, 0]))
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

    brightness = picture.compressed(scanner.dynamic_range_db).T
    scan = Sonogram(
        picture.times, picture.velocities / CM, brightness, trace / CM if read else None
    )
    settings = (
        f"PW {scanner.transmit_mhz:g} MHz    θ {scanner.angle_deg:g}°    "
        f"PRF {scanner.prf_hz:g} Hz    WF {scanner.wall_filter_hz:g} Hz    "
        f"DR {scanner.dynamic_range_db:g} dB    HR {rate:.0f} bpm    Simulated: not a patient"
    )
    return draw_screen(scan, title, settings, text), text
