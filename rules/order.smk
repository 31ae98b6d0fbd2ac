"""The order of jobs that are ready at once, so that no core is left with a long one at the end."""

# First what others wait for, then the longest. Figures come last, to fill the gaps.
FIRST = [
    "prepare_source_model",
    "prepare_inferred_model",
    "simulate_shard",
    "join_cohorts",
    "run_svsolver",
    "simulate_jet",
    "train_localiser",
    "simulate_inferred_jets",
    "classifier_sensitivity",
    "clinical_held_out",
    "train_learning_curves",
    "clinical_nonlinear",
]

for each in workflow.rules:
    if each.name in FIRST:
        each.priority = len(FIRST) - FIRST.index(each.name) + 1
    elif not each.name.startswith("draw_"):
        each.priority = each.priority or 1
