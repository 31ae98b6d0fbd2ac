# What each number of this study is. docs/architecture.md explains the patterns.
# The benchmark of Alastruey et al. (2007)
<inlets>:
  heart: in the heart-driven model
  frozen: in the source's model, each inlet keeping its healthy flow
  compensated: in the source's model, the inlets keeping their total flow
<case>:
  r_aca: healthy right ACA flow
  r_mca: healthy right MCA flow
  r_pca: healthy right PCA flow
  no_r_a1_acoa: ACoA flow with no right A1
  no_r_p1_r_pcoa: right PCoA flow with no right P1
  shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded
  no_acoa_shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded and no ACoA
  shut_r_va_r_pca: fall in right PCA flow with the right VA occluded
  shut_r_va_l_pca: fall in left PCA flow with the right VA occluded
  no_l_a1_shut_r_ica_r_aca: fall in right ACA flow with the right ICA occluded and no left A1
  no_l_a1_shut_r_ica_l_aca: fall in left ACA flow with the right ICA occluded and no left A1
  no_l_a1_shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded and no left A1
  shut_r_ica_acoa: ACoA flow with the right ICA occluded
  shut_r_ica_r_pcoa: right PCoA flow with the right ICA occluded
  no_r_p1_l_pcoa_shut_r_ica_r_aca: fall in right ACA flow with the right ICA occluded and no right P1 or left PCoA
  no_r_p1_l_pcoa_shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded and no right P1 or left PCoA
closed_<inlets>_<case>: <case>, <inlets>
closed_worst_flow_error: largest difference of a heart-driven flow from that of Alastruey et al.
closed_worst_reduction_error: largest difference of a heart-driven fall in flow from that of Alastruey et al., in percentage points
closed_variants_worse_than_disputed: number of variants that lose more MCA flow to an ICA occlusion than the one with no right P1 or left PCoA

# Other tests, in patients
context_bedside_auc_by_eye: published AUC of a neurologist who read both carotid traces by eye
context_race_auc: published AUC of the RACE stroke scale
context_transcranial_auc: published AUC of transcranial Doppler

# The source's cohort A
cohort_a_best_harmonics: harmonics used by the best side-ratio features for cohort A
cohort_a_best_frequencies: frequencies sampled by the best side-ratio features for cohort A
cohort_a_best_phases: whether the best side-ratio features for cohort A use phases (1) or not (0)
<noise>: {"": without noise, _noisy: with noise}
cohort_a_accuracy<noise>: accuracy of the best side-ratio features in cohort A, <noise>
cohort_a_five_shot<noise>: accuracy of the best side-ratio features in cohort A from five subjects a class, <noise>

# Held-out simulated subjects
training_subjects: number of simulated subjects that the localiser and its rivals are trained on
selection_subjects: number of simulated subjects on whom the best rule and its threshold are chosen
held_out_subjects: number of held-out simulated subjects
held_out_lvo_subjects: number of held-out simulated subjects with a large-vessel occlusion
localiser_classes: number of classes that the localiser tells apart
localiser_weights: number of weights and biases in the localiser's network
localiser_same_settings: whether the shipped localiser was trained with this build's settings (1) or not (0)
localiser_shipped_gap: mean difference in the probability of LVO between this build's localiser and the shipped one
rivals_shipped_gap: largest mean difference in the probability of LVO between a rival of this build and the shipped one
<traces>:
  held_out: held-out simulated subjects
  reversed: held-out traces played backward
  tenfold: held-out traces in a unit that is ten times off
  sweeps: subjects scanned by the Doppler simulator
refused_<traces>: share of <traces> that the localiser refuses

# The ladder of rivals
<method>:
  "": the localiser on the CCAs' traces
  _with_mean: the localiser on the CCAs' PSV, EDV and mean
  _psv_edv: the localiser on the CCAs' PSV and EDV
  _ceiling: the localiser's network trained and tested with no scan error
  _source_features: the source's features in the localiser's network
  _logistic_psv_edv: logistic regression on the CCAs' PSV and EDV
  _logistic_readings: logistic regression on all of the CCAs' readings
  _best_rule: the best bedside rule
  _best_psv_edv_rule: the best bedside rule that needs only the PSV and EDV
  _mean_ratio: the ratio of the two sides' mean velocities
  _mean_difference: the side difference in mean velocity
  _edv_ratio: the ratio of the two sides' EDVs
  _edv_difference: the side difference in EDV
  _psv_ratio: the ratio of the two sides' PSVs
  _pi_ratio: the ratio of the two sides' pulsatility indices
  _pi_difference: the side difference in pulsatility index
  _ri_difference: the side difference in resistive index
lvo_auc<method>: AUC of <method> for large-vessel occlusion, in held-out simulated subjects
lvo_lead_over<method>: AUC of the localiser on the CCAs' traces, less that of <method>
lvo_side_accuracy<method>: share of large-vessel occlusions whose side is named by <method>
<chosen>:
  best_rule: the best bedside rule
  best_psv_edv_rule: the best bedside rule that needs only the PSV and EDV
<chosen>_name: name of <chosen>
<chosen>_label: name in words of <chosen>
<chosen>_threshold: score of <chosen> that gives it the specificity of the localiser with the same inputs

# What a clinician needs
sensitivity<method>: share of large-vessel occlusions found by <method> at its threshold
specificity<method>: share of subjects without a large-vessel occlusion cleared by <method> at its threshold
ppv<method>: share of the alarms of <method> that are large-vessel occlusions
npv<method>: share of those cleared by <method> who have no large-vessel occlusion
true_alarms<method>: true alarms of <method> in 1,000 suspected strokes
false_alarms<method>: false alarms of <method> in 1,000 suspected strokes
neck_alarms<method>: share of subjects with cervical ICA disease alone in whom <method> raises a false alarm
<contrast>:
  m1: for M1 occlusion against all without an LVO
  terminus: for occlusion of the ICA terminus against all without an LVO
  against_neck: for LVO against cervical ICA disease alone
  any_occlusion: when a cervical ICA occlusion counts as an LVO
  older: for LVO in subjects aged 75 or more
  younger: for LVO in subjects under 75
  fibrillation: for LVO in atrial fibrillation
  sinus: for LVO in sinus rhythm
<contrast>_auc<method>: AUC of <method> <contrast>

# Echo or mean flow
<question>:
  auc: AUC for large-vessel occlusion
  side: share of large-vessel occlusions whose side is named
  site: share of occlusions whose site is named among the source's four, given the side
<part>:
  whole: the CCAs' whole traces
  mean: the CCAs' mean velocities alone
  over_mean: each CCA's trace divided by its own mean
  shape: the shape of each CCA's pulse alone
<errors>: {"": as scanned, _exact: with no scan error}
echo_<question>_<part><errors>: <question>, from <part>, <errors>
echo_auc_shape_area_mean: AUC from the shape of the pulse of each CCA's area-mean velocity, as scanned
echo_auc_beyond_mean<errors>: AUC from the whole traces less that from the mean velocities alone, <errors>

# What is worth measuring
<arteries>:
  cca: both CCAs
  ica: both ICAs
  both: both CCAs and both ICAs
  gain0: both CCAs, with no gain error of their own,
  gain5: both CCAs, with gain errors of 5 %,
  gain10: both CCAs, with gain errors of 10 %,
  gain15: both CCAs, with gain errors of 15 %,
<form>: {traces: as whole traces, readings: "as PSV, EDV and mean", psv_edv: as PSV and EDV}
<added>:
  "": alone
  _weak: with the weak side
  _weak_neck: with the weak side and the findings in the neck
  _weak_neck_age: with the weak side, the findings in the neck and the age
<outcome>:
  auc: AUC of the localiser
  rule_auc: AUC of the best rule
  auc_lead: lead in AUC of the localiser over the best rule
  side_accuracy: share of large-vessel occlusions whose side the localiser names
  worst_bin: largest gap in any bin between the localiser's probability of LVO and the share who had one
  wrong_side_crossed: share of LVOs with cervical disease on the other side that get the wrong side
  wrong_side_unwarned: share of LVOs with cervical disease on the other side that get the wrong side at over 0.9 with no caution
  side_cautions: share of large-vessel occlusions whose side comes with a caution
<arteries>_<form><added>_<outcome>: <outcome>, from <arteries> <form> <added>
gain<n>_over_mean_auc: AUC from each CCA's trace divided by its own mean, with gain errors of <n> %
crossed_subjects: number of held-out subjects with an LVO on one side and cervical ICA disease on the other
wrong_side_unwarned_worst: largest share, over the combinations of inputs, of those subjects who get the wrong side at over 0.9 with no caution
<step>:
  mean: adding the mean to the CCAs' PSV and EDV
  trace: replacing the CCAs' three readings by their whole traces
  icas: adding the ICAs' traces to the CCAs'
  icas_psv_edv: adding the ICAs' PSV and EDV to the CCAs'
  weak: adding the weak side to the CCAs' traces
  neck: then adding the findings in the neck
  age: then adding the age
auc_gain_<step>: change in the localiser's AUC from <step>
<more>:
  carotid_diameters: the CCAs' traces and diameters
  diameters: the CCAs' traces and the diameters of the neck and head
  more_beats: longer recordings of the CCAs
  area_mean: the CCAs' area-mean velocities in place of their envelopes
lvo_auc_<more>: AUC of the localiser for large-vessel occlusion, given <more>
lvo_change_<more>: AUC of the localiser given <more>, less that on the traces alone
calibration_combinations: number of combinations of inputs whose calibration is checked
calibration_bins: number of occupied bins of probability, over all combinations of inputs
calibration_bins_off: number of those bins in which the share with an LVO is more than 0.05 from the probability given
calibration_bins_surely_off: number of those bins whose whole 95 % interval is more than 0.05 from the probability given
calibration_worst_bin: largest gap in any of those bins between the probability given and the share with an LVO

# Sample size
<curve>:
  cohort_a_accuracy: accuracy in the source's cohort A
  patients_auc: AUC for large-vessel occlusion in simulated patients
<end>: {fewest: smallest, second: second smallest, most: largest}
<learner>:
  source_features: the source's features
  discriminant: a linear discriminant on the waveform
  perceptron: a perceptron on the waveform
  boosting: gradient boosting on the waveform
  convolutions: a linear model on random convolutions of the waveform
  best_waveform: the best of the waveform models
curve_<curve>_<end>_<learner>: <curve> of <learner>, from the <end> training set
curve_<curve>_<end>_per_class: subjects in each class of the <end> training set, for the <curve>
curve_<curve>_per_class_to_match: subjects in each class with which the best waveform model matches the <curve> of the source's features from the smallest training set, within the sizes tried
curve_patients_auc_mean_ratio: AUC of the mean-velocity ratio on the test subjects of the learning curves
curve_patients_test_subjects: number of simulated patients on whom the learning curves are scored

# Wrong assumptions
<trial>:
  assumed: the population as it is assumed
  twice_asymmetry: twice the spread between the sides
  unmatched_calibres: carotid calibres that do not follow their flows
  twice_collaterals: twice the leptomeningeal conductance
  half_collaterals: half the leptomeningeal conductance
  no_autoregulation: no autoregulation
  twice_scan_error: twice the error in each harmonic
stress_<trial>_<outcome>: <outcome>, with <trial>
stressed_subjects: number of simulated subjects in each trial of a wrong assumption

# Through the Doppler simulator, and in the nonlinear solver
sweep_subjects: number of subjects scanned by the Doppler simulator
<swept>:
  "": AUC of the localiser
  _best_rule: AUC of the best bedside rule
  _lead: lead in AUC of the localiser over the best bedside rule
  _change: change from the direct model of a scan's errors in the localiser's AUC
lvo_auc_sweeps<swept>: <swept>, in subjects scanned by the Doppler simulator
nonlinear_subjects: number of subjects solved again by the nonlinear solver
nonlinear_subjects_unsolved: number of subjects on whom the nonlinear solver failed
nonlinear_pulse_difference: median relative difference between the two solvers' carotid pulses
nonlinear_mean_difference: median relative difference between the two solvers' mean carotid velocities
nonlinear_probability_difference: mean difference in the localiser's probability of LVO between the two solvers
lvo_auc_nonlinear: AUC of the localiser for large-vessel occlusion in the nonlinear solver's subjects
lvo_auc_nonlinear_change: change in the localiser's AUC when the nonlinear solver simulates the same subjects

# Sonograms
<shown>: {healthy: no lesion, l_m1: the left M1 occluded, l_carotid_t: a left carotid-T occlusion}
<reading>: {psv: peak systolic velocity, edv: end-diastolic velocity}
sonogram_<shown>_<reading>: <reading> scanned in the median patient's left common carotid, with <shown>

<id>_low: lower end of the 95 % interval of the <id>
<id>_high: upper end of the 95 % interval of the <id>
