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

# The choice of features and model
<candidate>:
  "": the chosen features
  _best: the best number of harmonics tried
  _worst: the worst number of harmonics tried
  _no_phases: the features without phases
  _linear: a linear discriminant in place of the perceptron
choice_lvo_auc<candidate>: AUC for large-vessel occlusion on the validation fold, with <candidate>

# The source's cohort A
cohort_a_best_harmonics: harmonics used by the best side-ratio features for cohort A
cohort_a_best_frequencies: frequencies sampled by the best side-ratio features for cohort A
cohort_a_best_phases: whether the best side-ratio features for cohort A use phases (1) or not (0)
<noise>: {"": without noise, _noisy: with noise}
cohort_a_accuracy<noise>: accuracy of the best side-ratio features in cohort A, <noise>
cohort_a_five_shot<noise>: accuracy of the best side-ratio features in cohort A from five subjects a class, <noise>

# Held-out virtual subjects
<task>: {lvo: large-vessel occlusion, m1: M1 occlusion, terminus: ICA terminus occlusion}
<method>:
  "": the localiser
  _diameters: the localiser given measured diameters
  _area_mean: the localiser given area-mean velocities
  _source_lda: the source's features with a linear discriminant
  _source_perceptron: the source's features with a perceptron
  _edv_difference: the side difference in end-diastolic velocity
  _pi_difference: the side difference in pulsatility index
held_out_subjects: number of held-out virtual subjects
<task>_auc<method>: AUC of <method> for <task> against health, in held-out virtual subjects
<task>_specificity<method>: specificity of <method> for <task> at 80 % sensitivity, in held-out virtual subjects
<task>_lead_over<method>: lead in AUC for <task> of the localiser over <method>
site_accuracy<method>: share of held-out virtual subjects whose site is named by <method>
edv_ratio_healthy_median: median ratio of the faster over the slower side's end-diastolic velocity, in healthy virtual subjects
edv_ratio_ica_above_1_4: share of virtual ICA terminus occlusions with an end-diastolic velocity ratio above 1.4
edv_ratio_m1_median: median end-diastolic velocity ratio, unaffected over affected side, in virtual M1 occlusions
<answer>: {lvo: large-vessel occlusion, side: the side, site: the likeliest site}
<answer>_calibration_error: calibration error of the localiser's probability of <answer>
side_accuracy: share of virtual large-vessel occlusions whose side the localiser names
side_accuracy_m1: share of virtual M1 occlusions whose side the localiser names
<pair>:
  healthy_a1: health from an A1 occlusion
  healthy_p1: health from a P1 occlusion
  m1_a1: an M1 from an A1 occlusion
  hardest: apart the two classes that it confuses most
pair_auc_<pair>: AUC of the localiser for telling <pair>
pair_hardest: the two classes that the localiser confuses most
evidence_<task>: the two groups of features that weigh most in calling an <task>
<traces>:
  held_out: held-out virtual subjects
  reversed: traces reversed in time
  tenfold: traces ten times too fast
  nonlinear: subjects simulated by the nonlinear solver
  recordings: simulated recordings of many beats
refused_<traces>: share of <traces> that the localiser refuses

# Other ways of making the same subjects
nonlinear_subjects: number of held-out subjects simulated by the nonlinear solver
nonlinear_subjects_unsolved: number of held-out subjects on whom the nonlinear solver fails
nonlinear_pulse_difference: median relative difference between a subject's nonlinear and linear carotid pulses
lvo_calibration_error_nonlinear: calibration error of the probability of large-vessel occlusion, in subjects simulated by the nonlinear solver
recording_subjects: number of held-out subjects given simulated recordings of many beats
<made>:
  nonlinear: in subjects simulated by the nonlinear solver
  nonlinear_twins: in the linear twins of the subjects simulated by the nonlinear solver
  recordings: from simulated recordings of many beats
  recordings_harmonics: from the harmonics behind the simulated recordings
<task>_auc_<made>: AUC of the localiser for <task>, <made>
<task>_auc_<made>_drop: AUC for <task> that the localiser loses <made>

# Measurements on people
<model>: {cow26: the source's model, cow33: the heart-driven model}
<measured>:
  edv_controls: end-diastolic velocity in the healthy CCA
  edv_ica_atherothrombotic: end-diastolic velocity on the side of an atherothrombotic ICA occlusion
  edv_ica_cardioembolic: end-diastolic velocity on the side of a cardioembolic ICA occlusion
  patients_above_1_4: share of ICA occlusions with an end-diastolic velocity ratio above 1.4
  edv_ratio_controls_limit: end-diastolic velocity ratio that controls stay under
  bedside_auc: AUC of the side difference in end-diastolic velocity
  bedside_specificity: specificity of the side difference in end-diastolic velocity at 80 % sensitivity
  bedside_auc_by_eye: AUC of reading both traces by eye
  circle_complete: share of complete circles
  circle_no_pcoas: share of circles that lack only both PCoAs
  cerebral_flow: total cerebral blood flow
  share_ica: share of cerebral flow in the two ICAs
  share_mca: share of cerebral flow in one MCA
  share_aca: share of cerebral flow in one ACA
  share_pca: share of cerebral flow in one PCA
people_rows: number of published measurements on people that the models are compared with
people_<measured>: <measured>, as published for people
people_<measured>_<model>: <measured> in <model>
people_<measured>_<model>_agrees: whether the <measured> in <model> agrees with people's (1) or not (0)
people_<model>_agreeing: number of published measurements on people that <model> agrees with
<site>: {terminus: terminus, origin: origin}
people_<model>_<site>_inverse_edv_ratio: median end-diastolic velocity, affected over unaffected side, with the ICA <site> occluded in <model>

<id>_sd: standard deviation of the <id>
<bound>: {low: lower, high: upper}
<id>_<bound>: <bound> end of the 95 % confidence interval of the <id>
