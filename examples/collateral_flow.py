"""Where does the blood go after an ICA is occluded, with and without the communicating arteries?

Solve the median patient in health, after the occlusion, and after it again with no ACoA and no
left PCoA. The occlusion is acute: no collateral has had time to grow.
"""

import matplotlib.pyplot as plt

from willisecho import api

healthy = api.patient()
blocked = healthy.with_lesions(api.Occlusion("left ICA"))
networks = {
    "Healthy": healthy,
    "Left ICA occluded": blocked,
    "No ACoA or left PCoA": blocked.with_lesions(api.Absence("ACoA"), api.Absence("L_PCoA")),
}
INTO_LEFT_MCA = ("L_M1", "L_ACA_collateral", "L_PCA_collateral")  # every way into its territory
usual = sum(map(api.solve(healthy).mean_flow, INTO_LEFT_MCA))

figure, axes = plt.subplots(1, 3, figsize=(13, 6.2), layout="constrained")
for ax, (title, network) in zip(axes, networks.items(), strict=True):
    solution = api.solve(network)
    share = sum(map(solution.mean_flow, INTO_LEFT_MCA)) / usual
    pressure_mmhg = solution.mean_pressure("left MCA") / 133.32
    summary = f"left MCA gets {share:.0%} of its flow, at {pressure_mmhg:.0f} mmHg"
    print(f"{title}: {summary}")

    api.plot_network(solution, ax)
    ax.set_title(f"{title}:\n{summary}")
figure.savefig("collateral_flow.png", dpi=120)
