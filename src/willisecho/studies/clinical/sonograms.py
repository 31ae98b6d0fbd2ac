"""The median patient's left common carotid on the scanner, without and with an occlusion."""

from functools import partial

import numpy as np
import pandas as pd

from willisecho.doppler.readings import end_diastolic_velocity
from willisecho.doppler.scanner import (
    read_envelope,
    shift_distribution,
    simulate_spectrogram,
    trace_envelope,
)
from willisecho.doppler.settings import ScannerSettings
from willisecho.errors import InputError
from willisecho.localiser.sites import ALL_SITES
from willisecho.network.patient import patient
from willisecho.pipeline.results import Results
from willisecho.units import CM
from willisecho.waves.solver import lumen_at, solve

_SHOWN = ("healthy", "L_M1", "L_carotid_T")
_PICTURE = {"baseline": 0.2, "prf_hz": 3600.0, "beats": 2, "angle_deg": 60.0, "transmit_mhz": 5.0}


def clinical_sonograms(scanner: ScannerSettings, sample_volume: float, seed: int) -> Results:
    """Simulate the median patient's left CCA sonogram for each site that the paper shows."""
    scanner = scanner.model_copy(update={**_PICTURE, "sample_volume": sample_volume})
    results, pictures = Results(), []
    edv = partial(end_diastolic_velocity, heart_rate_bpm=patient().heart_rate_bpm)
    for site in ALL_SITES.named(_SHOWN):
        lumen = lumen_at(solve(patient().with_lesions(*site.scenario.lesions)), "L_CCA")
        rng = np.random.default_rng(seed)
        picture = simulate_spectrogram(shift_distribution(lumen, scanner), scanner, rng)
        trace = trace_envelope(picture, scanner)
        if not (read := read_envelope(trace, scanner.beats, edv)):
            raise InputError(f"These scanner settings give no readings for {site.label}.")
        for name, value in (("psv", read.psv), ("edv", read.edv)):
            results.number(f"sonogram_{site.name.lower()}_{name}", value / CM, "cm/s")
        # A column for each velocity in cm/s, which holds the brightness in percent.
        brightness = np.rint(100 * picture.compressed(scanner.dynamic_range_db)).astype(int)
        table = pd.DataFrame(brightness, columns=[f"{v / CM:.2f}" for v in picture.velocities])
        first = {"case": site.label, "time_s": picture.times, "envelope_cm_s": trace / CM}
        pictures.append(pd.concat([pd.DataFrame(first), table], axis=1))
    results.tables["clinical_sonograms"] = pd.concat(pictures)
    return results
