"""The source's five analytic checks, made on the solver that every experiment uses."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar

from willisecho.arrays import Complexes, Floats
from willisecho.network.bed import Bed
from willisecho.network.graph import Inlet, Network
from willisecho.pipeline.results import Results
from willisecho.studies.model.source_model import SourceModel
from willisecho.waves import line
from willisecho.waves.ripple import fit_ripple
from willisecho.waves.ripple_settings import RippleSettings
from willisecho.waves.scattering import line_constants, phase_speed, propagation_constant
from willisecho.waves.solver import spectrum

_NEARLY_STEADY_HZ = 1e-9
_TUBE_LENGTH = 1.4
_RESONANCES = 7


def analytic_checks(source_model: SourceModel, ripple: RippleSettings) -> Results:
    """Check the linear solver against closed forms, reciprocity and a tube's resonances."""
    network, results = source_model.healthy, Results()
    blood, carotid = network.blood, network.segment("L_CCA")
    hertz = np.arange(1.0, source_model.harmonics + 1)
    long = replace(carotid, length=_TUBE_LENGTH)
    tube = replace(network, segments=(long,), inlets=(Inlet(long.start, 0.0),))

    slow, _ = line_constants(carotid, blood, _NEARLY_STEADY_HZ)
    poiseuille = 8 * np.pi * blood.viscosity / carotid.area**2
    results.number("poiseuille_limit", abs(slow / poiseuille - 1))

    resonances = results.tables["tube_resonances"] = _find_resonances(tube)
    results.number("tube_resonance_error", resonances["error_percent"].abs().max(), "%")
    results.number("tube_resonance_spacing", resonances["peak_hz"].diff().mean(), "Hz")
    band = np.array(ripple.band_hz.values)
    period, _ = fit_ripple(band, abs(_impedances(tube, band)[:, 0, 0]), ripple.periods_hz.values)
    results.number("tube_ripple_period", period, "Hz")

    constants = [(*line_constants(s, blood, hertz), s.length) for s in network.segments]
    determinants = np.array([line.transfer(*each).determinant for each in constants])
    results.number("transfer_determinant", abs(determinants - 1).max())
    two_port = replace(tube, inlets=(*tube.inlets, Inlet(long.end, 0.0)))
    admittances = np.linalg.inv(_impedances(two_port, hertz)).astype(np.complex128)
    results.number("two_port_asymmetry", _asymmetry(admittances))

    results.number("reciprocity_error", _asymmetry(_impedances(network, hertz)))

    attenuation = [propagation_constant(s, blood, hertz).real for s in network.segments]
    results.number("least_attenuation", np.min(attenuation), "1/m")
    results.number("matched_decay_error", max(_matched_error(tube, f) for f in hertz))

    _record_wave_speeds(results, network, band[-1])
    return results


def _impedances(network: Network, hertz: Floats) -> Complexes:
    """Return the pressure at each inlet for unit flow into each inlet, at each frequency."""
    ports = {s.end: (s.name, 1.0) for s in network.segments}
    ports |= {s.start: (s.name, 0.0) for s in network.segments}
    driven = [spectrum(network, hertz, unit) for unit in np.eye(len(network.inlets))]
    return np.array([[one.pressure(*ports[i.node]) for i in network.inlets] for one in driven]).T


def _asymmetry(matrices: Complexes) -> float:
    return float(abs(matrices / matrices.swapaxes(1, 2) - 1).max())


def _find_resonances(tube: Network) -> pd.DataFrame:
    """Find the input impedance's peaks, and the frequencies at which half waves fit the tube."""
    (segment,) = tube.segments
    inviscid = segment.wave_speed(tube.blood.density) / (2 * segment.length)

    def excess_phase(hertz: float, order: int) -> float:
        wavenumber = propagation_constant(segment, tube.blood, hertz).imag
        return float(wavenumber * segment.length - order * np.pi)

    def trough(hertz: float) -> float:
        return -float(abs(_impedances(tube, np.array([hertz])).item()))

    rows = []
    for order in range(1, _RESONANCES + 1):
        predicted = brentq(excess_phase, 1e-6, order * inviscid, args=(order,))
        bounds = predicted * (1 + np.array([-0.4, 0.4]) / order)
        peak = minimize_scalar(trough, bounds=bounds, method="bounded").x
        rows.append((order, predicted, peak, 100 * (peak / predicted - 1)))
    return pd.DataFrame(rows, columns=["order", "predicted_hz", "peak_hz", "error_percent"])


def _matched_error(tube: Network, hertz: float) -> float:
    """Return the error against exp(−γL), in a tube whose bed equals Z_c at this frequency."""
    (segment,) = tube.segments
    matched = complex(line.characteristic_impedance(*line_constants(segment, tube.blood, hertz)))
    # At its corner frequency, a Windkessel's impedance is R1 + R2 (1 − i) / 2.
    distal, proximal = -2 * matched.imag, matched.real + matched.imag
    bed = Bed(proximal + distal, 1 / (2 * np.pi * hertz * distal), proximal)
    wave = spectrum(tube.with_segment(replace(segment, bed=bed)), hertz, [1.0])
    decay = wave.pressure(segment.name, 1) / wave.pressure(segment.name, 0)
    expected = np.exp(-propagation_constant(segment, tube.blood, hertz) * segment.length)
    return float(abs(decay / expected - 1).item())


def _record_wave_speeds(results: Results, network: Network, top_hz: float) -> None:
    blood, carotid = network.blood, network.segment("L_CCA")
    results.number("carotid_reference_speed", carotid.wave_speed(blood.density), "m/s")
    lowest, highest = phase_speed(carotid, blood, [1.0, top_hz])
    results.number("carotid_phase_speed_low", lowest, "m/s")
    results.number("carotid_phase_speed_high", highest, "m/s")
    bare = carotid.modulus * carotid.wall_thickness / (2 * blood.density * carotid.radius)
    results.number("carotid_speed_without_poisson", np.sqrt(bare), "m/s")
    proximal, _, _ = network.segment("L_M2").windkessel(blood.density)
    results.number("m2_matched_resistance", proximal / 1e9, "1e9 Pa s/m3")
