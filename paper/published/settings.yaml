quick: false
containers: {command: podman run --rm, svonedsolver: null, svsolver: 'quay.io/biocontainers/svsolver:2022.07.20--mpich_h7252990_0',
  solver_commit: null}
model:
  density_kg_m3: 1060.0
  viscosity_pa_s: 0.004
  harmonics: 25
  inflow: null
  scenarios: null
  stenosis: {length_mm: 10.0, viscous: 32.0, viscous_length_weight: 0.83, viscous_throat_weight: 1.64,
    quadratic: 1.52, inertial: 1.2}
inference:
  inflow: {height: 1.462, width: 0.0387, second_height: 0.468, second_lag: 0.2, second_width: 0.06}
  stenosis_mean: tangent
  scan_side: right
  ripple:
    band_hz: {first: 2.0, last: 12.0, step: 0.05}
    periods_hz: {first: 2.0, last: 20.0, step: 0.1}
    spectrum: amplitude
    trend_degree: 2
    trend_first: true
    peak_to_peak: true
  tube_viscous: {at_75: 223.0, at_90: 636.0}
spectra:
  heart_rate_bpm: 65.0
  sweep_bpm: [55.0, 60.0, 65.0, 70.0, 75.0]
  stenosis_percents: [50.0, 65.0, 75.0, 85.0, 90.0]
  transfer_hz: {first: 0.1, last: 30.0, step: 0.1}
  cepstrum_hz: {first: 0.5, last: 100.0, step: 0.5}
  phase_speed_hz: 7.0
  ripple:
    band_hz: {first: 2.0, last: 12.0, step: 0.25}
    periods_hz: {first: 2.0, last: 20.0, step: 0.1}
benchmark:
  calibres_mm: [0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0]
doppler:
  heart_rate_bpm: 60.0
  scans: 40
  seed: 0
  scanner: {transmit_mhz: 5.0, angle_deg: 60.0, sound_speed_m_s: 1540.0, prf_hz: 7000.0,
    baseline: 0.5, beam_width: 0.65, sample_volume: 1.0, window_pulses: 128, noise_floor_db: -40.0,
    wall_filter_hz: 60.0, persistence_ms: 4.0, dynamic_range_db: 45.0, beats: 3, gain_jitter: 0.01,
    envelope_db: -20.0, envelope_median_ms: 15.0}
cohorts:
  jitter:
    heart_rate_bpm: [55.0, 75.0]
    bed_factor: [0.8, 1.25]
    viscosity_factor: [0.9, 1.1]
    harmonic_gain_sd: 0.05
    beat_shift_sd: 0.02
    separate_inlets: false
    geometry_sd: 0.0
  A: {per_class: 800, seed: 1}
  B: {per_class: 100, seed: 2}
  C: {per_class: 640, seed: 3}
  shard_subjects: 100000
classifier:
  splits: {seed: 4, count: 20, test_share: 0.2}
  mlp: {hidden: 64, epochs: 500, learning_rate: 0.01, splits: 5}
  demonstration: {draws: 200, held_out: 200}
  training_sizes: [5, 10, 20, 40, 80, 160, 320, 640]
  noise:
    levels_percent: [0, 2, 5, 10, 15, 20]
    copies: 5
  sensitivity:
    geometry_percent: [1, 2, 5, 10]
    splits: 10
    readings_per_class: 100
validation:
  engine: nonlinear
  heart_rate_bpm: 72.0
  sweep_bpm: [55.0, 60.0, 65.0, 70.0, 75.0]
  refinements: 4
  nonlinear: {tube_law: olufsen, friction: 8.0, momentum_factor: 1.3333333333, cell_mm: 5.0,
    steps_per_beat: 800, tolerance: 0.001, max_beats: 60}
  svonedsolver: {element_mm: 4.0, steps_per_beat: 833, beats: 8, newton_tolerance: 1.0e-05}
  svzerod: {vessel_mm: 20.0, steps_per_beat: 400, beats: 6}
stenosis:
  engine: axisymmetric
  case: {diameter_mm: 4.0, length_mm: 80.0, heart_rate_bpm: 60.0, mean_flow_ml_s: 2.97,
    proximal_resistance_pa_s_m3: 3960000000.0, distal_resistance_pa_s_m3: 2010000000.0,
    compliance_m3_pa: 1.16e-10}
  probes_mm: [45.0, 50.0, 60.0]
  axisymmetric: {radial_cells: 12, edge_mm: 1.0, throat_edge_mm: 0.25, beats: 3, settling_beats: 1,
    frames_per_beat: 100, steps_per_beat: 500}
  svsolver:
    radial_cells: 11
    edge_mm: 0.2
    throat_edge_mm: 0.1
    beats: 8
    settling_beats: 2
    frames_per_beat: 100
    at_75: {steps_per_beat: 1000, spectral_radius: 0.5}
    at_90: {steps_per_beat: 2000, spectral_radius: 0.2}
    nonlinear_iterations: 3
    residual: 0.01
    linear_tolerance: 0.05
  svsolver_ranks: 8
calibration: {seed: 21, subjects: 1500, fit_subjects: 50, steps: 3, shape_error: 0.025,
  sd_error: 0.15}
clinical:
  population:
    calibre: {subject: 0.07, vessel: 0.08, side: 0.05}
    length: {subject: 0.05, vessel: 0.08, side: 0.04}
    stiffness: {subject: 0.35, vessel: 0.1, side: 0.05}
    median_stiffening: 1.5
    bed_resistance: {subject: 0.12, vessel: 0.15, side: 0.08}
    bed_compliance: {subject: 0.2, vessel: 0.2, side: 0.1}
    viscosity: 0.1
    cardiac_output: 0.15
    median_heart_rate_bpm: 72.0
    heart_rate: 0.18
    heart_rate_between_sides: 0.03
    ejection_s: 0.3
    ejection: 0.1
    ejection_peak: [0.3, 0.55]
    circle:
      threshold_mm: 1.0
      front: {acoa: 0.22, one_a1: 0.07}
      back: {both_pcoas: 0.392, one_pcoa: 0.275, one_p1_other_pcoa: 0.09, one_p1: 0.045,
        both_p1s: 0.03}
      absent_share: 0.4
      hypoplastic_mm: [0.4, 0.95]
      communicating_spread: 0.5
    patient:
      ages:
      - [0.0, 20.0]
      - [0.05, 40.0]
      - [0.25, 62.0]
      - [0.5, 75.0]
      - [0.75, 83.0]
      - [1.0, 90.0]
      ejection_peak: 0.15
      backflow: 0.3
      collaterals: 0.2
      reserve: 0.3
      calibre_follows_flow: 0.333
      stenosis_percent: [50.0, 95.0]
      cervical_disease: {one_side: 0.138, both_sides: 0.053, occluded_share: 0.304,
        mimic_share: 0.49}
      infarct_share: 0.2
  measurement:
    harmonics: 15
    gain: 0.05
    shared_gain: 0.1
    noise: 0.05
    beats: [4, 6]
    harmonic_error: [0.035, 0.03, 0.018, 0.017, 0.013, 0.01]
    later_error: 0.23
    averaging_share: 0.5
    rhythm: 0.04
    strength: 0.03
    breathing: 0.06
    ectopic_share: 0.02
    fibrillation: {stroke_share: 0.381, mimic_share: 0.21, rhythm: 0.2}
  localiser:
    per_class: 4000
    seed: 11
    harmonics: 6
    hidden: [64, 32]
    passes: 12
    augmentation: {area_mean_share: 0.1, shared_error: 0.05, most_broadening_cm_s: 3.0,
      poor_gain_share: 0.25, poor_gain: 0.15}
    diameter_error: 0.03
    neck_error: 0.02
    weak_side: {absent_share: 0.15, misleading_share: 0.05}
    lvo_prevalence: 0.12
    branch_prevalence: 0.04
    other_prevalences: {m2: 0.04, basilar: 0.025, neck: 0.1, small: 0.214}
    refused_share: 0.002
  benchmark: {viscosity_pa_s: 0.0045, friction: 22.0}
  held_out: {per_class: 1500, seed: 12}
  threshold: 0.12
  more_beats: 20
  learning_curves:
    per_class: [5, 20, 80, 320, 1280]
    draws: 6
  stressed_per_class: 400
  nonlinear: {per_site: 8, cell_mm: 10.0, steps_per_beat: 400}
  recording: {seconds: 5.0, sampling_hz: 80.0, sample_volume: 0.7}
  recordings_per_site: 50
