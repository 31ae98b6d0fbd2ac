# What each number of this study is. docs/architecture.md explains the patterns.
<end>: {min: smallest, max: largest}

# The analytic checks
tube_resonance_spacing: mean spacing of the resonances of a closed tube 1.4 m long
tube_ripple_period: ripple spacing that the fit finds in the input impedance of a closed tube 1.4 m long
two_port_asymmetry: largest relative asymmetry of one tube's admittance matrix
reciprocity_error: largest relative asymmetry of the impedance matrix between the network's inlets
least_attenuation: smallest attenuation of any harmonic in any segment
matched_decay_error: largest relative error of the decay along a tube with a matched load
carotid_phase_speed_low: phase speed in the CCA at 1 Hz
carotid_phase_speed_high: phase speed in the CCA at the top of the band
carotid_speed_without_poisson: reference wave speed of the CCA without the factor for Poisson's ratio

# The band
<model>:
  model: in the source's model
  flat_inflow: if the inflow drove all harmonics equally
  steady_friction: with steady friction in place of Womersley's
<part>: {below: below, within: within, above: above}
band_<model>_<part>: share of the energy of an occlusion's signal that lies <part> the band, <model>
<edge>: {low: bottom, high: top}
echo_left_<edge>: amplitude left after a round trip from mid-CCA to the ICA terminus, at the <edge> of the band
attenuation_exponent: power of frequency with which attenuation grows across the band
<curve>: {ratio: lesioned over healthy harmonics, amplitude: harmonic amplitudes}
<axis>: {order: harmonic order, hertz: frequency}
drift_<curve>_<axis>: spread over heart rates of the <curve>, when plotted against <axis>

# The ripple and the cepstrum
ripple_spacing_<end>: <end> ripple spacing that an occlusion's echo delay predicts
ripple_fitted_<end>: <end> ripple spacing fitted within the band, over the occlusions
ripple_depth_<end>: <end> fitted ripple depth, over the occlusions
ripple_fitted_whole_<end>: <end> fitted ripple spacing, allowing only periods that fit whole in the band
ripple_depth_whole_<end>: <end> fitted ripple depth, allowing only periods that fit whole in the band
<site>: {terminus: ICA terminus, p1: P1}
ripple_depth_<site>_<end>: <end> fitted ripple depth among the <site> occlusions
<case>:
  left_m1: the left carotid with the left M1 occluded
  healthy_left: the healthy left carotid
  healthy_right: the healthy right carotid
ripple_fitted_<case>_inferred: ripple spacing of <case>, in the second pass
ripple_depth_<case>_inferred: ripple depth of <case>, in the second pass
ripple_deeper_than_healthy_inferred: number of occlusions whose ripple is deeper than the healthy one, in the second pass
ripple_occlusions: number of occlusions whose ripple is fitted
ripple_fits_at_limit: number of ripple fits that end on the longest period tried
ripple_depth_inside_max: largest ripple depth among the fits that end short of the longest period tried
ripple_fit_closest: smallest gap between a fitted ripple spacing and its prediction
ripple_spacing_within_side: largest range of the predicted ripple spacings among one side's occlusions
cepstrum_terminus_predicted: predicted echo delay from an occluded right ICA terminus
cepstrum_terminus_peak: delay of the strongest wide-band cepstral peak, right ICA terminus occluded
cepstrum_near_prediction: number of occlusions whose cepstral peak is within 10 % of the predicted delay
cepstrum_band_resolution: finest echo delay that a cepstrum of the band resolves

# The baseline and the signatures
cca_midpoint_pressure: healthy mean pressure halfway along the left CCA
inflow_pulsatility: pulsatility index of the prescribed inflow
healthy_pcoa_flow: healthy left PCoA flow
healthy_pcoa_forward_flow: healthy left PCoA flow, counted toward the carotid
m1_pcoa_forward_flow: left PCoA flow with the left M1 occluded, counted toward the carotid
rp1_ratio_peak: largest right CCA harmonic over healthy among harmonics 1 to 12, right P1 occluded
rp1_ratio_peak_order: harmonic at which the right CCA over healthy is largest, right P1 occluded
stenosis_scan_rising_steps: how often the ratio of harmonic 2, 3 or 4 fails to fall as the M1 stenosis tightens
scattering_grade: area lost in the tightest M1 stenosis of the scan
reflection_low: reflection coefficient of the tightest M1 stenosis at 1 Hz
reflection_high: reflection coefficient of the tightest M1 stenosis at the top of the band
<law>:
  "": under the source's law
  _no_inertance: under the source's law without its inertance
  _vanishing: under the law whose loss vanishes with the grade
stenosis0_signature<law>: size of a nearly 0 % stenosis's signature <law>, over that of the usual 50 % stenosis
stenosis50_signature_vanishing: size of a 50 % stenosis's signature under the law whose loss vanishes with the grade, over its usual size
stenosis90_least_gap_3_4: least excess of harmonic 4's ratio over harmonic 3's at 90 % M1 stenosis, with each loss coefficient halved or doubled
stenosis90_right_ratio_<n>: right CCA harmonic <n> over healthy, right M1 stenosis 90 %
