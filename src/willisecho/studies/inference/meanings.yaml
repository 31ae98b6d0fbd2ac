# What each number of this study is. docs/architecture.md explains the patterns.
refit_values: number of inferred values that are kept in the config and fitted again
refit_disagreements: number of kept values that their refit does not confirm
<choice>:
  ripple_forms: forms of ripple fit
  stenosis_conventions: conventions for a stenosis in the network
<choice>_tried: number of <choice> tried in the second pass
<choice>_within_tolerance: number of <choice> that bring all their fitted claims within tolerance
tube<n>_viscous_of_law: viscous coefficient that the network's law gives a <n> % stenosis in the 4 mm tube
tube_peak_flow: peak flow in the 4 mm tube with the second pass's carotid waveform
tube_source_peak_flow: peak flow in the 4 mm tube that the source's quadratic drop at 90 % implies
tube75_implied_peak: peak drop at 75 % that the source's split of its mean drop implies
throat90_ratio_with_tube_viscous: peak velocity in the throat of a 90 % M1 stenosis over the healthy M1's, with the 4 mm tube's viscous coefficient
