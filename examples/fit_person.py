"""Which beds and wall stiffness explain one person's two carotid traces?

Fit factors on the median patient. Velocities alone leave the pressure free, so the fit also takes
a cuff's reading. This person is simulated, so we know the answer; for a real one, take the traces
from `api.read_recording`.
"""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import least_squares

from willisecho import api

CAROTIDS, BEDS, MMHG = ("L_CCA", "R_CCA"), ("L_ECA", "R_ECA", "thoracic_aorta"), 133.32
TRUE_FACTORS = (2.0, 0.7, 1.2, 1.6)  # on each of those beds' resistance, and on every wall


def personalise(factors):
    network = api.patient(60)
    for segment, factor in zip(map(network.segment, BEDS), factors, strict=False):
        bed = replace(segment.bed, resistance=factor * segment.bed.resistance)
        network = network.with_segment(replace(segment, bed=bed))
    walls = [replace(s, modulus=factors[-1] * s.modulus) for s in network.segments]
    return replace(network, segments=walls)


def predict(factors):
    """Return one beat of each carotid's envelope, and the highest and lowest arm pressure."""
    solution = api.solve(personalise(factors), readings[0].heart_rate_bpm)
    pressure = api.waveform(solution.pressure("L_brachial")) / MMHG
    beats = np.array([api.waveform(solution.envelope(name)) for name in CAROTIDS])
    return beats, np.array([pressure.max(), pressure.min()])


def misfit(factors):  # in cm/s and mmHg
    beats, pressures = predict(factors)
    errors = [(b.max() - r.psv, b.mean() - r.mean) for b, r in zip(beats, readings, strict=True)]
    return [*100 * (np.ravel(errors) + broadening), *pressures - cuff]


traces = [api.simulate_trace(personalise(TRUE_FACTORS), name) for name in CAROTIDS]
readings = [api.readings(trace) for trace in traces]
cuff, median = predict(TRUE_FACTORS)[1].round(), predict([1] * 4)[0]
# A scanner reads a little above the true envelope. Measure by how much on the median patient.
broadening = api.readings(api.simulate_trace(api.patient(60), "L_CCA")).mean - median[0].mean()

fitted = least_squares(misfit, [1] * 4, bounds=(0.5, 4), xtol=1e-3).x
for name, found, true in zip((*BEDS, "walls"), fitted, TRUE_FACTORS, strict=True):
    print(f"{name}: fitted {found:.2f}, true {true}")

figure, axes = plt.subplots(1, 2, figsize=(8, 3), sharey=True, layout="constrained")
for ax, name, trace, *beats in zip(axes, CAROTIDS, traces, median, predict(fitted)[0], strict=True):
    phase = (trace.time - trace.time[trace.velocity.argmax()]) * readings[0].heart_rate_bpm / 60
    ax.plot((phase + 0.2) % 1, 100 * trace.velocity, ".", color="0.7", ms=3, label="Scan")
    for label, beat in zip(["Median patient", "Fitted"], beats, strict=True):
        aligned = np.roll(beat, len(beat) // 5 - beat.argmax()) + broadening
        ax.plot(np.linspace(0, 1, len(beat)), 100 * aligned, label=label)
    ax.set(title=name, xlabel="Share of the beat", ylabel="Velocity (cm/s)")
axes[1].legend()
figure.savefig("fit_person.png", dpi=120)
