# Every experiment, shrunk to show in minutes that the workflow runs. Its numbers are not results.
outdir: results-quick
quick: true

doppler:
  scans: 3

cohorts:
  A: {per_class: 50}
  B: {per_class: 20}
  C: {per_class: 40}

classifier:
  splits: {count: 3}
  mlp: {epochs: 40, splits: 3}
  demonstration: {draws: 10}
  noise: {copies: 1}
  sensitivity: {geometry_percent: [1, 5, 10], splits: 3, readings_per_class: 20}

validation:
  sweep_bpm: [55, 75]
  refinements: 2
  nonlinear: {cell_mm: 20, steps_per_beat: 200}
  svonedsolver: {element_mm: 20, steps_per_beat: 200}
  svzerod: {vessel_mm: 60, steps_per_beat: 200, beats: 5}

stenosis:
  axisymmetric: {radial_cells: 6, edge_mm: 3, throat_edge_mm: 0.8, beats: 2, frames_per_beat: 25, steps_per_beat: 50}
  svsolver:
    radial_cells: 4
    edge_mm: 3
    throat_edge_mm: 0.7
    beats: 2
    settling_beats: 1
    frames_per_beat: 50
    at_75: {steps_per_beat: 300, spectral_radius: 0.2}
    at_90: {steps_per_beat: 750}
  svsolver_ranks: 1

calibration: {fit_subjects: 12, steps: 0, subjects: 100}

clinical:
  localiser: {per_class: 100, passes: 6}
  held_out: {per_class: 40}
  learning_curves: {per_class: [5, 10], draws: 1}
  stressed_per_class: 15
  nonlinear: {per_site: 1, cell_mm: 20, steps_per_beat: 200}
  recordings_per_site: 2
