"""Does a scan of the ICA or of the MCA find an M1 occlusion better than one of the CCA?

Simulate patients with and without the occlusion, scan them as a clinic would, and cross-validate
a logistic regression on each pair of arteries.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import RocCurveDisplay
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from willisecho import api

ARTERIES = {"CCA": ("left", "right"), "ICA": ("L_ICA1", "R_ICA1"), "MCA": ("L_M1", "R_M1")}

truth = api.simulate_cohort(
    api.patient(),
    2000,
    at=[*ARTERIES["ICA"], *ARTERIES["MCA"]],
    classes=["healthy", "L_M1", "healthy", "R_M1"],
)
scans = api.with_scan_errors(truth, np.random.default_rng(0))
occluded = scans["label"] != "healthy"

figure, ax = plt.subplots(figsize=(5, 4.5), layout="constrained")
for artery, sides in ARTERIES.items():
    readings = ("psv", "edv", "mean")
    left, right = (scans[[f"{side}_{r}_cm_s" for r in readings]].to_numpy() for side in sides)
    # The occlusion may be on either side, so describe the slower side first.
    left_is_slower = left[:, [2]] < right[:, [2]]
    features = np.where(left_is_slower, np.hstack([left, right]), np.hstack([right, left]))
    classifier = make_pipeline(StandardScaler(), LogisticRegression())
    score = cross_val_predict(classifier, features, occluded, method="decision_function")
    curve = RocCurveDisplay.from_predictions(occluded, score, name=artery, ax=ax)
    print(f"{artery}: AUC {curve.roc_auc:.2f}")

ax.set(xlabel="1 − specificity", ylabel="Sensitivity", title="M1 occlusion in simulated patients")
figure.savefig("classify_cohort.png", dpi=120)
