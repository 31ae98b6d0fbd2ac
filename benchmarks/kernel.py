"""CPU time of a subject in the compiled kernel, beside the plain solver on the same subjects.

A subject has harmonics 0 to 25 and its own heart rate, viscosity and beds. One core.
"""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits
from timing import best_seconds

from willisecho.api import Blood, Occlusion, Stenosis, cow26, cow33, patient
from willisecho.network.builtin import CAROTIDS
from willisecho.waves.kernel.batch import Kernel
from willisecho.waves.solver import solve

SUBJECTS, PLAIN_SUBJECTS, REPEATS = 20_000, 40, 5


def as_network(kernel, subjects, who):
    network = replace(kernel.network, blood=Blood(viscosity=subjects.viscosity[who]))
    for name, resistance in zip(kernel.beds, subjects.bed_resistance[who], strict=True):
        segment = network.segment(name)
        bed = replace(segment.bed, resistance=resistance)
        network = network.with_segment(replace(segment, bed=bed))
    return network


def compare(title, network):
    rng, kernel = np.random.default_rng(0), Kernel(network)
    nominal = kernel.nominal(SUBJECTS)
    subjects = replace(
        nominal,
        viscosity=nominal.viscosity * rng.uniform(0.9, 1.1, SUBJECTS),
        bed_resistance=nominal.bed_resistance * rng.uniform(0.9, 1.1, nominal.bed_resistance.shape),
    )
    rates = rng.uniform(55, 75, SUBJECTS)
    people = [(as_network(kernel, subjects, who), rates[who]) for who in range(PLAIN_SUBJECTS)]
    fast, batch = best_seconds(lambda: kernel.solve(subjects, rates, CAROTIDS), REPEATS)
    plain, solutions = best_seconds(lambda: [solve(*person) for person in people], REPEATS)
    expected = np.array([[solution.flow(name) for name in CAROTIDS] for solution in solutions])
    error = abs(batch.flow[:PLAIN_SUBJECTS] / expected - 1).max()
    fast, plain = fast / SUBJECTS, plain / PLAIN_SUBJECTS
    print(
        f"{title:22} plain {plain * 1e3:5.2f} ms   kernel {fast * 1e6:5.1f} µs   "
        f"ratio 1/{plain / fast:.0f}   largest relative difference {error:.0e}"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        compare("cow26", cow26())
        compare("cow26, 90 % stenosis", cow26().with_lesions(Stenosis("L_M1", 90)))
        compare("cow33, distended", cow33())
        compare("patient, M1 occluded", patient().with_lesions(Occlusion("L_M1")))
