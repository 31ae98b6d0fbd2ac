# What each number of this study is. docs/architecture.md explains the patterns.
<features>:
  pg: physics-guided features
  pg_no_ripple: physics-guided features without the ripple
  raw: raw harmonics
<classes>: {"": each stenosis grade a class, _merged: the stenosis grades merged}
classes<classes>: number of classes, with <classes>
lda_<features><classes>: accuracy in cohort A of linear discriminant analysis on <features>, with <classes>
mlp_pg: accuracy in cohort A of the perceptron on physics-guided features
lda_pg_shuffled: accuracy of linear discriminant analysis when the labels are shuffled
tpr_healthy: share of healthy subjects called healthy
tpr_stenosis<n>: share of <n> % M1 stenoses given their own class
five_shot: accuracy from five training subjects a class, on physics-guided features
five_shot_abstract: accuracy from five training subjects a class, judged against the source's abstract
five_shot_raw: accuracy from five training subjects a class, on raw harmonics
training_per_class: training subjects a class in a full split of cohort A

<lesion>: {terminus: an occluded left ICA terminus, stenosis50: a 50 % M1 stenosis}
fisher_<lesion>: Fisher separation of health from <lesion>, in the plane of the two second harmonics
fisher_best_plane_<lesion>: Fisher separation of health from <lesion>, in the best plane of two features
fisher_all_features_<lesion>: Fisher separation of health from <lesion>, with all features
two_class_five_shot_stenosis50: two-class accuracy from five subjects a class, health against a 50 % M1 stenosis
two_class_stenosis50: two-class accuracy with all features and subjects, health against a 50 % M1 stenosis

clean_trained_noise<n>: accuracy at <n> % noise after training without noise
augmented_noise<n>: accuracy at <n> % noise after training with noisy copies
<group>: {terminus: ICA terminus occlusions, stenosis: M1 stenoses}
<group>_tpr_noise<n>: share of <group> given their own class at <n> % noise, after training with noisy copies
<anatomy>: {no_acoa: circles with no ACoA, p1: circles with a hypoplastic P1, standard: the standard circle}
variant_augmented_<anatomy>: accuracy on <anatomy> after training on the mixed anatomies of cohort C
<trained>: {"": the standard anatomy of cohort A, _augmented: the mixed anatomies of cohort C}
<end>: {min: lowest, max: highest}
variant<trained>_<end>: <end> accuracy on an anatomical variant after training on <trained>
variant<trained>_hardest: anatomical variant with the lowest accuracy after training on <trained>
variants_pg_wins: number of variants on which physics-guided features beat raw ones, after training on cohort C
variants_pg_lead_min: least lead of physics-guided over raw features on the variants, after training on cohort C
variants_pg_lead_mean: mean lead of physics-guided over raw features on the variants, after training on cohort C

<geometry>: {single: the one geometry, scattered: scattered geometries}
geometry<n>_<geometry>_pg: accuracy on subjects with <n> % scatter in their arteries, after training on <geometry>
<change>:
  no_ripple: without the ripple features
  no_jitter: with no jitter of the inflow
  half_jitter: with half the jitter of the inflow
  our_jitter: with the jitter of the inflow as set
  twice_jitter: with twice the jitter of the inflow
  separate_inlets: with each inlet jittered separately
  vanishing: under the stenosis law whose loss vanishes with the grade
<reading>:
  as_set: the jitter and the noise as set
  no_jitter: no jitter
  tenth_jitter: a tenth of the jitter
  separate_inlets: each inlet jittered separately
  pulse_rms: noise as a share of the RMS velocity without its mean
  clean_spectrum: no noise between the harmonics
  tested_levels: noisy copies at the tested levels only
<id>_reading_<reading>: <id>, on small cohorts of the second pass with <reading>
<id>_<change>: <id>, <change>

<bound>: {low: lower, high: upper}
<id>_<bound>: <bound> end of the 95 % range, over repeated splits, of the <id>
