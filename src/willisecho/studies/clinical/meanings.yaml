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

# The source's cohort A
cohort_a_best_harmonics: harmonics used by the best side-ratio features for cohort A
cohort_a_best_frequencies: frequencies sampled by the best side-ratio features for cohort A
cohort_a_best_phases: whether the best side-ratio features for cohort A use phases (1) or not (0)
<noise>: {"": without noise, _noisy: with noise}
cohort_a_accuracy<noise>: accuracy of the best side-ratio features in cohort A, <noise>
cohort_a_five_shot<noise>: accuracy of the best side-ratio features in cohort A from five subjects a class, <noise>

# Held-out virtual subjects
training_subjects: number of virtual subjects that the localiser is trained on
localiser_classes: number of classes that the localiser tells apart
localiser_same_settings: whether the shipped localiser was trained with this build's settings (1) or not (0)
localiser_shipped_gap: mean difference in the probability of LVO between this build's localiser and the shipped one
held_out_subjects: number of held-out virtual subjects
held_out_lvo_subjects: number of held-out virtual subjects with a large-vessel occlusion
<task>: {lvo: large-vessel occlusion, m1: M1 occlusion alone}
<method>:
  "": the localiser
  _source_perceptron: the source's features in the localiser's perceptron
  _edv_difference: the side difference in end-diastolic velocity
  _edv_ratio: the side ratio of end-diastolic velocity
  _pi_difference: the side difference in pulsatility index
  _pi_ratio: the side ratio of pulsatility index
  _best_rule: the best of the four bedside rules
  _age: the localiser given the age
  _neck: the localiser given the findings in the neck
  _carotid_diameters: the localiser given the common carotids' diameters
  _diameters: the localiser given the diameters of the neck and head
  _more_beats: the localiser given longer recordings
  _everything: the localiser given age, neck findings, all diameters and longer recordings
  _area_mean: the localiser given area-mean velocities in place of envelopes
<task>_auc<method>: AUC of <method> for <task> against all without a large-vessel occlusion, in held-out virtual subjects
<task>_change<method>: AUC for <task> of <method>, less that of the localiser on the traces alone
<task>_lead_over_best_rule: lead in AUC for <task> of the localiser over the best bedside rule
<task>_side_accuracy<method>: share of held-out virtual subjects with <task> whose side is named by <method>
m1_named<method>: share of M1 occlusions whose true class is ranked first by <method>
terminus_named<method>: share of terminus and carotid-T occlusions whose true class is ranked first by <method>
lvo_share_in_neck_disease: share of held-out virtual subjects with disease in the neck who have a large-vessel occlusion too
terminus_auc: AUC of the localiser for an occluded ICA terminus, carotid-T included
m1_median_probability: median probability of LVO that the localiser gives to an M1 occlusion
sensitivity<method>: share of large-vessel occlusions found by <method> at the threshold
m1_sensitivity<method>: share of M1 occlusions found by <method> at the threshold
specificity<method>: share of subjects without a large-vessel occlusion cleared by <method> at the threshold
<alarmed>:
  neck: disease of the neck alone
  fibrillation: atrial fibrillation, a clear neck and no large-vessel occlusion
  sinus: sinus rhythm, a clear neck and no large-vessel occlusion
<alarmed>_alarms<method>: share of subjects with <alarmed> in whom <method> raises a false alarm
lvo_calibration_worst_bin: largest gap, over six bins, between the probability of LVO given and the share who had one
<traces>:
  held_out: held-out virtual subjects
  reversed: held-out traces played backward
  tenfold: held-out traces in a unit that is ten times off
  sweeps: virtual subjects scanned by the Doppler simulator
refused_<traces>: share of <traces> that the localiser refuses

# Wrong assumptions
<trial>:
  assumed: the population as it is assumed
  twice_asymmetry: twice the spread between the sides
  unmatched_calibres: carotid calibres that do not follow their flows
  twice_collaterals: twice the leptomeningeal conductance
  half_collaterals: half the leptomeningeal conductance
  no_autoregulation: no autoregulation
  twice_scan_error: twice the error in each harmonic
  no_scan_error: no error in the harmonics
<score>:
  auc: AUC of the localiser for large-vessel occlusion
  change: change in the localiser's AUC for large-vessel occlusion
  best_rule: AUC of the best bedside rule for large-vessel occlusion
  source: AUC of the source's features for large-vessel occlusion
  sensitivity: sensitivity of the localiser at the threshold
  specificity: specificity of the localiser at the threshold
stress_<trial>_<score>: <score>, with <trial>
stressed_subjects: number of virtual subjects in each trial of a wrong assumption

# Through the Doppler simulator, and in the nonlinear solver
sweep_subjects: number of virtual subjects scanned by the Doppler simulator
refused_sweeps_fibrillation_share: share of the refused simulated scans that are in atrial fibrillation
<swept>:
  "": AUC of the localiser
  _best_rule: AUC of the best bedside rule
  _source: AUC of the source's features in the localiser's perceptron
  _lead: lead in AUC of the localiser over the best bedside rule
  _change: change from the quick model of measurement in the localiser's AUC
<task>_auc_sweeps<swept>: <swept> for <task>, in virtual subjects scanned by the Doppler simulator
nonlinear_subjects: number of virtual subjects solved again by the nonlinear solver
nonlinear_subjects_unsolved: number of virtual subjects on whom the nonlinear solver failed
nonlinear_pulse_difference: median relative difference between the two solvers' carotid pulses
nonlinear_mean_difference: median relative difference between the two solvers' mean carotid velocities
lvo_auc_nonlinear: AUC of the localiser for large-vessel occlusion in the nonlinear solver's subjects
lvo_auc_nonlinear_change: change in the localiser's AUC when the nonlinear solver simulates the same subjects

# Sonograms
<shown>: {healthy: no lesion, l_m1: the left M1 occluded, l_carotid_t: a left carotid-T occlusion}
<reading>: {psv: peak systolic velocity, edv: end-diastolic velocity}
sonogram_<shown>_<reading>: <reading> scanned in the median patient's left common carotid, with <shown>

<id>_low: lower end of the 95 % interval of the <id>
<id>_high: upper end of the 95 % interval of the <id>
