# What each number of this study is. docs/architecture.md explains the patterns.
<row>:
  cca_psv: CCA peak systolic velocity
  cca_psv_age_slope: change of CCA peak systolic velocity with age
  cca_ri: CCA resistive index
  ica_psv: ICA peak systolic velocity
  ica_ri: ICA resistive index
  eca_psv: ECA peak systolic velocity
  cca_diameter: CCA diameter
  ica_diameter: ICA diameter
  aortic_pwv: aortic wave speed at 75 years
  mean_pressure: systemic mean pressure in acute occlusion
  cerebral_flow: total cerebral blood flow
  share_ica: share of cerebral flow in the two ICAs
  share_basilar: share of cerebral flow in the basilar artery
  share_mca: share of cerebral flow in one MCA
  share_aca: share of cerebral flow in one ACA
  share_pca: share of cerebral flow in one PCA
  share_ophthalmic: share of cerebral flow in one ophthalmic artery
  circle_complete: share of adults with every segment of the circle wider than 1 mm
  circle_no_pcoas: share whose only missing or hypoplastic segments are both PCoAs
  pressure_beyond_clot: mean pressure beyond an embolus
  vasodilator_reserve: rise of cerebral flow after 1 g of acetazolamide
  edv_ica_atherothrombotic: CCA end-diastolic velocity (EDV) on the side of an atherothrombotic ICA occlusion
  controls_under_1_3: share of controls whose EDV ratio (faster over slower side) is under 1.3
  cca_pi: CCA pulsatility index
  ica_pi: ICA pulsatility index
  eca_pi: ECA pulsatility index
  eca_ri: ECA resistive index
  mca_mean_velocity: time-mean of the peak velocity in the MCA
  mca_pi: MCA pulsatility index
  mca_ratio_cervical_occlusion: MCA mean velocity beside a cervical ICA occlusion, over that on the other side
  va_diameter: vertebral diameter
  ica_edv_ratio_mca: median ratio of the cervical ICAs' EDV in MCA occlusion
  ica_edv_zero_terminus: share of distal ICA occlusions with no EDV in the cervical ICA
  mca_edv_ratio_cervical_occlusion: ratio of the MCAs' EDV, other side over affected, in cervical ICA occlusion
  mca_pi_ratio_cervical_occlusion: MCA pulsatility index beside a cervical ICA occlusion, over that on the other side
  va_edv: vertebral EDV without a posterior occlusion
  aca_mean_velocity: time-mean of the peak velocity in A1, at 60 to 79 years
  pca_mean_velocity: time-mean of the peak velocity in the PCA, at 60 to 79 years
  basilar_mean_velocity: time-mean of the peak velocity in the basilar artery, at 60 to 79 years
  cerebral_flow_80s: flow in both ICAs and the basilar artery, at 80 to 89 years
  edv_controls: CCA EDV with a normal angiogram
  edv_ica_cardioembolic: CCA EDV on the side of a cardioembolic ICA occlusion
  patients_above_1_4: share of ICA occlusions (32 atherothrombotic, 11 embolic) with an EDV ratio, unaffected over affected side, above 1.4
  edv_ratio_terminus: median EDV ratio in embolic intracranial ICA occlusion
  edv_ratio_m1: median EDV ratio in embolic M1 occlusion
  edv_ratio_branch: median EDV ratio in embolic MCA branch occlusion
  edv_ratio_stenosis_r: correlation of the EDV ratio with ICA stenosis by diameter, before endarterectomy
  cca_flow: CCA volume flow
  ophthalmic_reversed_occlusion: share with reversed ophthalmic flow in chronic ICA occlusion
  ophthalmic_reversed_stenosis: share with reversed ophthalmic flow in 70 to 99 % stenosis
  bedside_auc: AUC of the side difference in EDV among suspected strokes
  bedside_specificity: specificity of the side difference in EDV at 80 % sensitivity
patient_<row>: <row>, in simulated patients
patient_<row>_agrees: whether the simulated <row> agrees with people (1) or not (0)
people_<row>: <row>, as published for people
patient_<row>_sd: standard deviation between simulated patients, for the <row>
patient_<row>_difference: simulated less published <row>, in standard deviations between people
people_<row>_sd: published standard deviation between people, for the <row>
people_<row>_low: lowest <row> that counts as agreeing with people
people_<row>_high: highest <row> that counts as agreeing with people
<role>: {fit: that the model was fitted to, test: that the model was not fitted to}
calibration_<role>_rows: number of measurements on people <role>
calibration_<role>_agreeing: number of agreements among the measurements on people <role>
calibration_<role>_rows_with_sd: number of measurements with a published standard deviation, among those <role>
calibration_<role>_within_one_sd: number of measurements met within one standard deviation between people, among those <role>
calibration_undetermined_values: number of fitted values that the data hardly determine
calibration_undetermined_limit: posterior over prior standard deviation above which a value counts as undetermined
calibration_asymmetry: fitted factor on every spread between a subject's two sides
<percentile>: {low: 5th percentile, median: median, high: 95th percentile}
second_peak_<percentile>_at_<n>: <percentile> of the CCA's late systolic velocity over its first peak, at <n> years
second_peak_higher_at_<n>: share of CCAs whose second systolic peak is higher than the first, at <n> years
cca_reversed_at_<n>: share of healthy CCAs whose velocity reverses during the beat, at <n> years
<reading>: {mean: mean velocity, psv: PSV, edv: EDV}
repeated_<reading>_variation: coefficient of variation of the <reading> between one operator's simulated scans of one CCA
repeated_<reading>_variation_fixed_gain: coefficient of variation of the <reading> between simulated scans of one CCA that have the same gain
controls_under_1_3_without_errors: share of simulated controls whose EDV ratio is under 1.3, with no scan error
calibration_free_values: number of values that the calibration fits
calibration_same_settings: whether the shipped values were fitted under this build's settings (1) or not (0)
calibration_refit_gap: largest difference between a refitted value and the shipped one, in prior SDs
calibration_furthest_from_prior: furthest that a shipped value lies from its prior, in prior SDs
calibration_shape_gap: largest difference of a harmonic of the ICA's flow from that of older adults, over the mean flow
<pressure>: {systolic: systolic, diastolic: diastolic}
patient_<pressure>_pressure_at_<n>: <pressure> pressure in the arm of the median patient of <n> years
source_model_terminus_edv_ratio: EDV of the other side over that of an occluded ICA terminus, in the source's model
