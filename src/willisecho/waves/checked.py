"""The solver as users call it: with checks for wrong units and for impossible pressures."""

import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from willisecho.arrays import Complexes
from willisecho.errors import InputError
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Network, require_network
from willisecho.network.lesions import Absence
from willisecho.notes import InputWarning
from willisecho.units import ML, MM, MMHG
from willisecho.waves import solver
from willisecho.waves.mean_state import with_measured_radii
from willisecho.waves.solver import Solution
from willisecho.waves.waveform import waveform

LOWEST_MEAN_MMHG, HIGHEST_MEAN_MMHG, HIGHEST_PEAK_MMHG = 40, 250, 400
# A measured radius over the network's own. One in cm, taken for metres, gives 100.
_UNUSUAL_RATIO, _IMPOSSIBLE_RATIO = 6, 30
_WIDEST, _LONGEST, _THICKEST, _LIGHTEST, _SOFTEST = 0.1, 10.0, 0.1, 100.0, 1e3  # in SI units


def solve(network: Network, heart_rate_bpm: float | None = None, harmonics: int = 25) -> Solution:
    """Solve the mean flow and the pulse throughout a network, with the linear wave model.

    Parameters
    ----------
    network : Network
        The arteries, with their lesions and their inflow.
    heart_rate_bpm : float, optional
        By default, the rate of the network's inflow.
    harmonics : int, default 25
        The highest harmonic of the heart rate.

    Returns
    -------
    Solution
        Harmonics 0 (the mean) to `harmonics`, in SI units.

    Raises
    ------
    InputError
        If the inflow has no way out, a vessel collapses, or an argument is out of range.

    Warns
    -----
    InputWarning
        If the pressure is one that no living person has, or a size does not look like SI.

    Examples
    --------
    >>> pressure = api.waveform(api.solve(api.cow33()).pressure("L_CCA")) / 133.32
    >>> print(f"{pressure.max():.0f}/{pressure.min():.0f} mmHg")
    123/67 mmHg
    """
    _check_units(network)
    solution = solver.solve(network, heart_rate_bpm, harmonics)
    check_pressure(network, solution.midpoints().pressure)
    return solution


def spectrum(network: Network, frequencies: ArrayLike, drive: ArrayLike | None = None) -> Solution:
    """Solve a network's response at any frequencies, which need not be harmonics of a beat.

    Parameters
    ----------
    network : Network
        The arteries, with their lesions.
    frequencies : array of float
        In hertz. Frequency 0 gives the mean flow.
    drive : array of complex, optional
        The flow into each inlet in m³/s, or a row of those for each frequency. By default each
        inlet oscillates by its mean flow, at zero phase.

    Returns
    -------
    Solution
        One amplitude for each frequency, in SI units.

    Raises
    ------
    InputError
        If a frequency is negative, the drive has the wrong shape, or the network cannot be solved.

    Warns
    -----
    InputWarning
        If the mean pressure is one that no living person has, or a size does not look like SI.

    Examples
    --------
    >>> api.spectrum(api.cow26(), np.linspace(2, 12, 41)).flow("L_CCA").shape
    (41,)
    """
    _check_units(network)
    solution = solver.spectrum(network, frequencies, drive)
    check_pressure(network, np.array([[solution.mean_pressure(s)] for s in network.names], complex))
    return solution


def with_measurements(network: Network, radii: Mapping[str, float]) -> Network:
    """Give a network the calibres that were measured in one person.

    Parameters
    ----------
    network : Network
        Apply any lesions first, since they change the pressures at which the calibres hold.
    radii : mapping of str to float
        In metres, by a segment's name or a clinical one. Each holds at the mean pressure, as it
        does in a living person. A segment whose radius is 0 is removed.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If there is no such segment, or a radius is so large that it cannot be in metres.

    Warns
    -----
    InputWarning
        If a radius is very far from the network's own.

    Examples
    --------
    >>> mine = api.with_measurements(api.cow33(), {"left CCA": 3.2e-3, "R_PCoA": 0})
    >>> round(api.solve(mine).radius("L_CCA"), 6), "R_PCoA" in mine.names
    (0.0032, False)
    """
    require_network(network)
    if not hasattr(radii, "items"):
        raise InputError("Give the radii by segment. To read them from a file, use read_radii.")
    measured: dict[str, float] = {}
    for name, radius in radii.items():
        _check_radius(name, radius, network.segment(name).radius)
        for segment in network.segments_of(name):
            if measured.setdefault(segment, radius) != radius and not np.isnan(radius):
                raise InputError(f"{name!r} gives {segment} a second radius. Keep one.")
    present = network.with_lesions(*(Absence(name) for name in measured if not measured[name]))
    return with_measured_radii(present, {name: r for name, r in measured.items() if r})


def check_pressure(network: Network, harmonics: Complexes) -> None:
    """Warn of a pressure that nobody has. `harmonics` has a row for each segment, in Pa."""
    means = harmonics[:, 0].real / MMHG
    peaks = waveform(harmonics, 8 * harmonics.shape[1]).max(axis=1) / MMHG
    inflow = sum(inlet.mean_flow for inlet in network.inlets) / ML
    # A part of the circulation, with no pressure at its outlets, may rightly have little.
    is_whole_head = set(CAROTIDS) <= set(network.names)
    if means.max() > HIGHEST_MEAN_MMHG or (is_whole_head and means.max() < LOWEST_MEAN_MMHG):
        kind, pressures = "mean", means
        cause = f"The inlets force {inflow:,.3g} mL/s through the beds, whatever their resistance."
    elif peaks.max() > HIGHEST_PEAK_MMHG:
        kind, pressures = "systolic", peaks
        cause = "Check the walls' moduli, the beds' compliances and the shape of the inflow."
    else:
        return
    where = network.names[int(pressures.argmax())]
    _warn(
        f"The highest {kind} pressure is {pressures.max():,.0f} mmHg, in {where!r}, "
        f"which no living person has. {cause}"
    )


def _check_radius(name: str, radius: float, usual: float) -> None:
    found = f"The radius of {name!r} is {radius:g} m, where the network's own is {usual:.3g} m."
    if radius > _IMPOSSIBLE_RATIO * usual:
        raise InputError(f"{found} Radii are in metres: for {radius:g} mm, give {radius * MM:g}.")
    if radius > _UNUSUAL_RATIO * usual or 0 < radius < usual / _IMPOSSIBLE_RATIO:
        _warn(f"{found} Check that it is a radius, and in metres.")


def _check_units(network: Network) -> None:
    """Warn of a value that was probably given in millimetres, centipoise or the like."""
    require_network(network)
    widest = max(network.segments, key=lambda segment: segment.radius)
    longest = max(network.segments, key=lambda segment: segment.length)
    softest = min(network.segments, key=lambda segment: segment.modulus)
    blood = network.blood
    for is_odd, what, value, unit in (
        (widest.radius > _WIDEST, f"radius of {widest.name!r}", widest.radius, "m"),
        (longest.length > _LONGEST, f"length of {longest.name!r}", longest.length, "m"),
        (softest.modulus < _SOFTEST, f"modulus of {softest.name!r}", softest.modulus, "Pa"),
        (blood.viscosity > _THICKEST, "viscosity of the blood", blood.viscosity, "Pa s"),
        (blood.density < _LIGHTEST, "density of the blood", blood.density, "kg/m³"),
    ):
        if is_odd:
            _warn(f"The {what} is {value:g} {unit}. Check the unit: the library takes SI units.")
    for segment in network.segments:
        for percent in (100 * lost for lost in segment.stenoses if 0.001 <= lost < 0.01):
            remedy = f"It is a percentage: for {100 * percent:g} %, give {100 * percent:g}."
            _warn(f"The stenosis of {segment.name!r} is only {percent:g} %. {remedy}")


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)  # the line that called the library
