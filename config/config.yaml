# The paper's settings. To change some, edit them here, or put only those in a file of your own and
# pass it with --configfile. "Ours" marks a value that the source paper does not give.
outdir: results
quick: false

model:
  density_kg_m3: 1060
  viscosity_pa_s: 0.004
  harmonics: 25
  inflow: null      # ours: Ford et al. 2005. Or a table of one beat: time_s, flow_ml_s
  scenarios: null   # config/scenarios.tsv. Or a table like it
  stenosis:         # ours: Young and Tsai 1973; Seeley and Young 1976
    length_mm: 10
    viscous: 32     # times (0.83 length + 1.64 throat diameter) / diameter, times (A0/A1)^2
    viscous_length_weight: 0.83
    viscous_throat_weight: 1.64
    quadratic: 1.52
    inertial: 1.2

inference:   # the second pass: inferred from the source's numbers, and rounded. The audit refits them
  inflow: {height: 1.462, width: 0.0387, second_height: 0.468, second_lag: 0.2, second_width: 0.06}
  stenosis_mean: tangent   # the mean flow too meets the law's tangent at the healthy flow. Or full
  scan_side: right         # of the scan of stenosis grades; the twelve scenarios keep theirs
  ripple:                  # the classifiers use its form too
    spectrum: amplitude    # or its ratio to health
    trend_degree: 2
    trend_first: true
    peak_to_peak: true
    band_hz: {first: 2, last: 12, step: 0.05}
    periods_hz: {first: 2, last: 20, step: 0.1}
  tube_viscous: {at_75: 223, at_90: 636}   # Young and Tsai's viscous coefficient on the 4 mm tube

spectra:
  heart_rate_bpm: 65
  sweep_bpm: [55, 60, 65, 70, 75]
  stenosis_percents: [50, 65, 75, 85, 90]
  transfer_hz: {first: 0.1, last: 30, step: 0.1}
  cepstrum_hz: {first: 0.5, last: 100, step: 0.5}   # ours: far past what a heartbeat excites
  phase_speed_hz: 7   # ours: the middle of the band
  ripple:   # ours: a straight trend plus one cosine, by least squares. The classifiers use it too
    band_hz: {first: 2, last: 12, step: 0.25}
    periods_hz: {first: 2, last: 20, step: 0.1}

benchmark:
  calibres_mm: [0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0]

doppler:
  heart_rate_bpm: 60
  scans: 40   # ours: readings are means over this many draws of the speckle
  seed: 0
  scanner:    # also the defaults of `willisecho doppler`
    transmit_mhz: 5
    angle_deg: 60
    sound_speed_m_s: 1540
    prf_hz: 7000
    baseline: 0.5        # the share of the scale that lies below zero
    beam_width: 0.65     # vessel radii
    sample_volume: 1     # ours: the share of the radius that is heard; about 0.7 darkens the systolic window
    window_pulses: 128   # ours
    noise_floor_db: -40
    wall_filter_hz: 60   # ours: its shape, a second-order Butterworth
    persistence_ms: 4    # ours
    dynamic_range_db: 45
    beats: 3
    gain_jitter: 0.01
    envelope_db: -20
    envelope_median_ms: 15

cohorts:
  jitter:
    heart_rate_bpm: [55, 75]
    bed_factor: [0.8, 1.25]       # on each bed's R2 and C
    viscosity_factor: [0.9, 1.1]
    harmonic_gain_sd: 0.05        # ours: on each harmonic of the inflow
    beat_shift_sd: 0.02           # ours: share of the beat
    separate_inlets: false        # ours: one draw for all four inlets
    geometry_sd: 0                # the source has one geometry
  A: {per_class: 800, seed: 1}    # standard anatomy
  B: {per_class: 100, seed: 2}    # for each of the six variants
  C: {per_class: 640, seed: 3}    # ours: the standard anatomy is drawn as often as each variant
  shard_subjects: 100000          # the most in one job; the subjects do not depend on it

classifier:
  splits: {seed: 4, count: 20, test_share: 0.2}   # ours: the seed, and repeating the split
  mlp: {hidden: 64, epochs: 500, learning_rate: 0.01, splits: 5}   # ours: all but the 64 units
  demonstration: {draws: 200, held_out: 200}
  training_sizes: [5, 10, 20, 40, 80, 160, 320, 640]
  noise:
    levels_percent: [0, 2, 5, 10, 15, 20]
    copies: 5
  sensitivity:   # ours
    geometry_percent: [1, 2, 5, 10]
    splits: 10
    readings_per_class: 100   # for each other reading of the jitter and the noise

validation:
  engine: nonlinear   # ours. Or svonedsolver, the source's: docs/outside-solvers.md
  heart_rate_bpm: 72
  sweep_bpm: [55, 60, 65, 70, 75]
  refinements: 4      # ours
  nonlinear:          # svOneDSolver's equations, for a parabolic profile (ours)
    tube_law: olufsen # or sqrt
    friction: 8
    momentum_factor: 1.3333333333
    cell_mm: 5
    steps_per_beat: 800
    tolerance: 0.001
    max_beats: 60
  svonedsolver:       # the source's 1 ms and 8 beats. Ours are its 1 mm and 1e-8, made coarser
    element_mm: 4
    steps_per_beat: 833
    beats: 8
    newton_tolerance: 0.00001
  svzerod:            # ours
    vessel_mm: 20
    steps_per_beat: 400
    beats: 6

stenosis:                # docs/outside-solvers.md
  engine: axisymmetric   # or svsolver, the source paper's: hours on many cores
  case:
    diameter_mm: 4
    length_mm: 80
    heart_rate_bpm: 60
    mean_flow_ml_s: 2.97
    proximal_resistance_pa_s_m3: 3.96e+9
    distal_resistance_pa_s_m3: 2.01e+9
    compliance_m3_pa: 1.16e-10
  probes_mm: [45, 50, 60]
  axisymmetric:          # ours
    radial_cells: 12
    edge_mm: 1.0
    throat_edge_mm: 0.25
    beats: 3
    settling_beats: 1
    frames_per_beat: 100
    steps_per_beat: 500
  svsolver:
    radial_cells: 11     # ours: with these edges, the source's million tetrahedra
    edge_mm: 0.2
    throat_edge_mm: 0.1
    beats: 8
    settling_beats: 2
    frames_per_beat: 100 # ours
    at_75: {steps_per_beat: 1000, spectral_radius: 0.5}
    at_90: {steps_per_beat: 2000, spectral_radius: 0.2}
    nonlinear_iterations: 3
    residual: 0.01
    linear_tolerance: 0.05
  svsolver_ranks: 8

containers:   # where the SimVascular solvers run, when an engine asks for one: docs/outside-solvers.md
  command: podman run --rm   # or: docker run --rm --user "$(id -u):$(id -g)"
  svonedsolver: null         # an image, or null for OneDSolver on the PATH
  svsolver: quay.io/biocontainers/svsolver:2022.07.20--mpich_h7252990_0   # or null for the PATH
  solver_commit: null        # of the solver that runs: it goes on the label of a stored run

calibration:   # of the network `patient`, on the population and measurement of `clinical`
  seed: 21
  subjects: 1500       # for each study of people in the fit, and as many new ones in the comparison
  fit_subjects: 50     # for each study, in the fit's derivatives
  steps: 3             # in a trial, three more lowered the sum of squares by only 2 %
  shape_error: 0.025   # ours: of a harmonic of the ICA's flow, over the mean
  sd_error: 0.15       # ours: of the logarithm of an SD between people

clinical:
  benchmark:              # the settings of Alastruey et al. 2007, used for the comparison with them alone
    viscosity_pa_s: 0.0045
    friction: 22          # times pi mu Q / A^2; Poiseuille's is 8

  # Every spread is the SD of a logarithm, and is our assumption unless a source is named.
  # A value varies with the subject, with the vessel (alike on both sides), and with the side.
  population:
    calibre: {subject: 0.07, vessel: 0.08, side: 0.05}
    length: {subject: 0.05, vessel: 0.08, side: 0.04}
    stiffness: {subject: 0.35, vessel: 0.10, side: 0.05}
    median_stiffening: 1.5  # over the young adult of Alastruey et al., for stroke patients are old
    bed_resistance: {subject: 0.12, vessel: 0.15, side: 0.08}  # `subject` is the spread of mean pressure
    bed_compliance: {subject: 0.20, vessel: 0.20, side: 0.10}  # and it falls as the subject stiffens
    viscosity: 0.10
    cardiac_output: 0.15    # about 5.6 L/min (Alastruey et al.). Cerebral flow: 17 % (Zarrinkoob et al. 2015)
    median_heart_rate_bpm: 72
    heart_rate: 0.18
    heart_rate_between_sides: 0.03  # of each side's recording, about the subject's rate
    ejection_s: 0.3         # at 60 bpm (Alastruey et al.); ours: it goes as the root of the period
    ejection: 0.10
    ejection_peak: [0.3, 0.55]  # uniform share of the ejection before peak flow; 0.5 is a half sine
    # Shares of people in whom a segment is under 1 mm. The front and back of the circle are drawn apart.
    # Ours, set so that 11.9 % are complete and 27.8 % lack both PCoAs only (Hindenes et al. 2020).
    circle:
      threshold_mm: 1.0     # Hindenes et al.
      front: {acoa: 0.22, one_a1: 0.07}
      back: {both_pcoas: 0.392, one_pcoa: 0.275, one_p1_other_pcoa: 0.09, one_p1: 0.045, both_p1s: 0.03}
      absent_share: 0.4     # of those segments; the others are hypoplastic
      hypoplastic_mm: [0.4, 0.95]  # uniform
      communicating_spread: 0.5    # of a normal communicating artery's excess over the threshold
    # `patient` takes its stiffness, output and ejection from its age and its calibration, in place of
    # median_stiffening, ejection_s and ejection_peak above. Its calibration also scales the spreads.
    patient:
      ages: [[0, 20], [0.05, 40], [0.25, 62], [0.5, 75], [0.75, 83], [1, 90]]  # quartiles: the bedside study's
      ejection_peak: 0.15
      backflow: 0.3
      collaterals: 0.2      # of their radius, so 0.8 of their conductance: from poor to good
      reserve: 0.3
      calibre_follows_flow: 0.333  # Murray's law, between the two common carotids
      stenosis_percent: [50, 95]   # of the ICA's diameter in the neck; uniform
      cervical_disease:            # the `prior` rows of config/clinical.tsv
        one_side: 0.138            # of strokes (Fang et al. 2016)
        both_sides: 0.053
        occluded_share: 0.304      # of diseased arteries: 0.035 in 0.115 (Flaherty et al. 2013)
        mimic_share: 0.49          # of those with no clot, if mimics have half the rates
      infarct_share: 0.2           # the most of one territory that a small stroke takes

  measurement:              # of one artery, in one sweep. Ours unless a source is named
    harmonics: 15
    beats: [4, 6]
    # Together these two are the 0.115 between technologists. The split is our assumption.
    gain: 0.05              # each artery's own; five real scans of one CCA varied by 0.04
    shared_gain: 0.10       # the operator's, alike in all of a subject's scans
    # Between those five scans (A. Smith, 2019), over the trace's RMS: benchmarks/scan_error.py
    harmonic_error: [0.035, 0.030, 0.018, 0.017, 0.013, 0.010]
    later_error: 0.23       # of each later harmonic's own amplitude
    averaging_share: 0.5    # of those variances; more beats average it away
    rhythm: 0.04            # from beat to beat, in length
    strength: 0.03          # and in height
    breathing: 0.06         # in height, either way
    ectopic_share: 0.02     # of beats
    fibrillation: {stroke_share: 0.381, mimic_share: 0.21, rhythm: 0.2}  # shares: config/clinical.tsv
    noise: 0.05             # white, of the trace's RMS, as in the source paper: for its cohort A alone

  localiser:                # `willisecho localise` ships a model trained with these
    per_class: 4000         # on average. A tenth are kept out of the fit, to scale the probabilities
    seed: 11
    harmonics: 6
    hidden: [64, 32]
    passes: 12
    augmentation:           # in training only
      area_mean_share: 0.1  # the other traces are envelopes
      shared_error: 0.05    # on each harmonic, alike on both sides: for what the linear model omits
      most_broadening_cm_s: 3  # a scanner's envelope lies above the fastest blood; uniform from 0
      poor_gain_share: 0.25 # of subjects at each scan, in whom each artery has a further error of gain
      poor_gain: 0.15       # that error. Without it, the model fails where angles are set less well
    diameter_error: 0.03
    neck_error: 0.02        # the chance that a finding in the neck is wrong
    weak_side:              # ours. Mimics have a weak side as often as strokes, on either side
      absent_share: 0.15
      misleading_share: 0.05  # of strokes with one: it is on the stroke's own side
    lvo_prevalence: 0.12    # the bedside study's: 30 of 257
    branch_prevalence: 0.04 # of an A1 or P1 occlusion; ours
    # With those two, and less the mimics among `neck`, the 0.49 who had an ischaemic stroke. `neck` is
    # cervical disease with no clot. m2 is ours; see config/clinical.tsv for the rest.
    other_prevalences: {m2: 0.04, basilar: 0.025, neck: 0.1, small: 0.214}
    refused_share: 0.002    # of training traces lie past the limit of novelty

  held_out: {per_class: 1500, seed: 12}   # on average: they come in the clinic's mix
  threshold: 0.12           # an LVO is called at this probability: where the traces raise the prevalence
  more_beats: 20
  learning_curves: {per_class: [5, 20, 80, 320, 1280], draws: 6}   # fewer draws of the larger sets
  stressed_per_class: 400   # held-out subjects drawn again under each wrong assumption
  nonlinear: {per_site: 8, cell_mm: 10, steps_per_beat: 400}
  recordings_per_site: 50   # on average: held-out subjects who go through the Doppler simulator
  recording: {seconds: 5, sampling_hz: 80, sample_volume: 0.7}   # each side's sweep
