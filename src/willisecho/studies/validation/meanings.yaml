# What each number of this study is. docs/architecture.md explains the patterns.
<end>: {min: smallest, max: largest}
<orders>: {"": harmonics 1 to 12, _6: harmonics 1 to 6}

# The linear model against the chosen nonlinear solver
validation_solver: name of the nonlinear solver that the linear model is compared with
validation_scenarios: number of scenarios compared
validation_unnarrowed: number of scenarios compared that have no stenosis
<lesions>: {occlusions: occlusions, stenoses: stenoses}
validation_<lesions>: number of <lesions> whose signatures are compared
<scenarios>: {"": all scenarios, _unnarrowed: the scenarios with no stenosis}
mean_flow_error<scenarios>: largest difference in a mean terminal flow, nonlinear against linear, over <scenarios>
inlet_pressure_error<scenarios>: largest difference in a mean inlet pressure, nonlinear against linear, over <scenarios>
distension_max: largest mean right CCA area over its reference area, in any scenario
validation_pressure_rise: largest rise from health in the mean right CCA pressure, in the nonlinear solver
harmonic_ratio_<end><orders>: <end> nonlinear over linear flow harmonic in the right CCA, among <orders>
harmonic_ratio_max_order: harmonic at which the nonlinear over linear flow is largest
harmonic_median_<n>: median over the scenarios of nonlinear over linear flow harmonic <n> in the right CCA
waveform_error_uncorrected: relative L2 difference of the healthy CCA velocity, nonlinear against linear, before the area correction
<model>: {linear: linear model, nonlinear: nonlinear solver}
validation_pi_<model>: pulsatility index of the healthy right CCA in the <model>
<signal>: {flow: flow, velocity: velocity}
signature_<lesions>_<signal>_kept_<end>: <end> share of the linear <signal> signature that the nonlinear solver keeps, over the <lesions>
signature_<lesions>_<signal>_likeness_min: smallest cosine between the linear and nonlinear <signal> signatures, over the <lesions>
signature_<lesions>_<signal>_matched: number of <lesions> whose nonlinear <signal> signature lies nearest its own linear one
solvers_mean_flow_gap: largest difference in a mean terminal flow between our nonlinear solver and svOneDSolver
solvers_harmonic_gap_6: largest difference in CCA flow harmonics 1 to 6 between our nonlinear solver and svOneDSolver
solvers_mean_flow_gap_inferred: largest difference in a mean terminal flow between our nonlinear solver and svOneDSolver, in the second pass
solvers_harmonic_gap_6_inferred: largest difference in CCA flow harmonics 1 to 6 between our nonlinear solver and svOneDSolver, in the second pass

# The stored run of svOneDSolver
svonedsolver_stored_current: 1 if the stored run of svOneDSolver came from this build's decks, and otherwise 0
svonedsolver_stored_commit: commit of svOneDSolver that made the stored run
svonedsolver_stored_cpu_minutes: CPU time of the stored run of svOneDSolver, over all scenarios
svonedsolver_stored_gap: largest relative L2 difference of a scenario's flows between the fresh and the stored run of svOneDSolver

# What moves the gap
<change>:
  as_run: with nothing changed
  faint_pulse: with a hundredth of the pulse
  steady_friction: with steady friction in the linear model too
  backward_euler: with backward Euler steps of 1 ms
  flat_profile: with a momentum factor of 1
  sqrt_law: with the square-root tube law
ratio_<change>_<end><orders>: <end> nonlinear over linear CCA flow harmonic among <orders>, <change>
ratio_<change>_median_<n>: median nonlinear over linear CCA flow harmonic <n>, <change>
mean_flow_error_distended: largest difference in a mean terminal flow with no stenosis, when the linear model is distended too
throat_flow: mean flow through a 90 % M1 stenosis in the nonlinear solver
throat_flow_open: mean flow through the healthy M1 in the linear model
throat_flow_young_tsai: mean flow through a 90 % M1 stenosis under Young and Tsai's law
throat_flow_no_quadratic: mean flow through a 90 % M1 stenosis under Young and Tsai's law without its quadratic term
sweep_runs: number of nonlinear runs in the sweep of heart rates
sweep_ratio_<end><orders>: <end> nonlinear over linear CCA flow harmonic among <orders>, at any heart rate
<axis>: {order: harmonic order, frequency: frequency}
sweep_drift_by_<axis>: spread over heart rates of the nonlinear signatures, when plotted against <axis>

# The solvers themselves
nonlinear_momentum_factor: factor on the flux of momentum in our nonlinear solver, as the config sets it
nonlinear_beats: most beats that any scenario needs to settle in our nonlinear solver
nonlinear_beat_change: largest change between the last two beats in our nonlinear solver
svonedsolver_beat_change: largest change between the last two beats in svOneDSolver
nonlinear_order: observed order of convergence of our nonlinear solver
nonlinear_mass_error: largest imbalance of mass in any step of our nonlinear solver, over the mean inflow
nonlinear_limit_share: smallest share of the pulse or the inflow at which the linear limit is tested
nonlinear_limit_full: gap between our nonlinear solver and the linear model at the full inflow
<shrunk>: {pulse: pulse, inflow: whole inflow}
nonlinear_limit_<shrunk>: gap between our nonlinear solver and the linear model with the <shrunk> at its smallest
svzerod_mean_flow_error<scenarios>: largest difference in a mean terminal flow, svZeroDSolver against the linear model, over <scenarios>
svzerod_ratio_<end>: <end> CCA flow harmonic in svZeroDSolver over the linear model's
svzerod_same_friction_error<orders>: largest difference in CCA flow <orders>, svZeroDSolver against a linear model with the same friction
