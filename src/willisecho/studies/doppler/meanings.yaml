# What each number of this study is. docs/architecture.md explains the patterns.
m1_mean_flow: healthy mean flow in the left M1
throat<n>_psv: peak area-mean velocity in the throat of a <n> % left M1 stenosis
throat<n>_psv_ratio: peak velocity in the throat of a <n> % M1 stenosis over the healthy M1's
throat<n>_mean_flow: mean flow through a <n> % left M1 stenosis
throat<n>_linearised_ratio: peak velocity in the throat of a <n> % M1 stenosis over the healthy M1's, if the stenosis is one fixed resistance

<scenario>:
  healthy: in health
  terminus: with the left ICA terminus occluded
  stenosis50: with a 50 % left M1 stenosis
  stenosis90: with a 90 % left M1 stenosis
<index>:
  psv: peak systolic velocity
  edv: end-diastolic velocity
  ri: resistivity index
  pi: pulsatility index
doppler_<scenario>_envelope_<index>: <index> read from the envelope of simulated left CCA scans, <scenario>
doppler_<scenario>_pi: pulsatility index of the left CCA's area-mean velocity, <scenario>
doppler_<scenario>_psv: change from health in the scanned peak systolic velocity, <scenario>
doppler_<scenario>_psv_error: standard error of the change in the scanned peak systolic velocity, <scenario>
doppler_<scenario>_centreline_psv: change from health in the true peak centreline velocity, <scenario>
doppler_<index>: healthy <index> read from the envelope of simulated left CCA scans
doppler_psv_sd: standard deviation of the healthy peak systolic velocity between scans
doppler_centreline_<index>: healthy <index> on the centreline of the left CCA
doppler_area_mean_error: largest relative error of a velocity profile's integral against its area mean
doppler_systolic_bluntness: centreline over area-mean velocity at peak systole
doppler_window_depth: how far the systolic spectrum at half the centreline velocity lies below its peak
