"""Which parameters move the side difference of an M1 occlusion most?

The side difference is the ratio of the two common carotids' mean velocities. Change one parameter
at a time by a fifth, down and up, in the median patient with a blocked left M1.
"""

from dataclasses import replace

import matplotlib.pyplot as plt

from willisecho import api

PARAMETERS = {  # the segments, and which of their fields
    "Radius of the left CCA": (["L_CCA"], "radius"),
    "Resistance of the left ECA's bed": (["L_ECA"], "resistance"),
    "Resistance of both ECAs' beds": (["L_ECA", "R_ECA"], "resistance"),
    "Radius of both ICAs": (["L_ICA1", "L_ICA2", "R_ICA1", "R_ICA2"], "radius"),
    "Radius of the ACoA": (["ACoA"], "radius"),
    "Radius of both PCoAs": (["L_PCoA", "R_PCoA"], "radius"),
    "Radius of the left A1": (["L_A1"], "radius"),
    "Radius of the left pial collaterals": (["L_ACA_collateral", "L_PCA_collateral"], "radius"),
    "Stiffness of both CCAs": (["L_CCA", "R_CCA"], "modulus"),
}
blocked = api.patient().with_lesions(api.Occlusion("L_M1"))


def velocity_ratio(names=(), field="", factor=1.0):
    network = blocked
    for segment in map(blocked.segment, names):
        if field == "resistance":
            change = {"bed": replace(segment.bed, resistance=factor * segment.bed.resistance)}
        else:
            change = {field: factor * getattr(segment, field)}
        network = network.with_segment(replace(segment, **change))
    solution = api.solve(network)
    return solution.envelope("R_CCA")[0].real / solution.envelope("L_CCA")[0].real


usual = velocity_ratio()
ratios = {name: [velocity_ratio(*p, f) for f in (0.8, 1.2)] for name, p in PARAMETERS.items()}
labels = sorted(ratios, key=lambda label: abs(ratios[label][1] - ratios[label][0]))
print(f"The ratio is {usual:.2f}. It depends most on: {labels[-1]}")

figure, ax = plt.subplots(figsize=(7, 3.5), layout="constrained")
for at, change in enumerate(["20 % less", "20 % more"]):
    ax.barh(labels, [ratios[label][at] - usual for label in labels], left=usual, label=change)
ax.axvline(usual, color="black", linewidth=0.8)
ax.axvline(1, color="grey", linestyle=":", label="No difference")
ax.set(xlabel="Mean velocity in the right CCA over that in the left")
ax.legend()
figure.savefig("sensitivity.png", dpi=120)
