# What each number of this study is. docs/architecture.md explains the patterns.
<run>:
  "": the run that is judged
  _fine: the axisymmetric run on the fine mesh
  _medium: the axisymmetric run on the medium mesh
  _coarse: the axisymmetric run on the coarse mesh
  _half_step: the axisymmetric run with half the time step
  _long_tube: the axisymmetric run in a longer tube
  _stored: the stored run of svSolver
<measure>:
  cells: number of cells
  step: time step
  inflow: mean inflow
  drop: mean pressure drop from inlet to outlet
  outlet_pressure: mean outlet pressure
  velocity: peak centreline velocity in the throat
  psv_ratio: peak centreline velocity in the throat over that at the inlet
  reattachment: reattachment length at peak systole, in tube diameters
  room: length of tube past the stenosis, in tube diameters
  rewrite: mean factor by which the jet changes the low harmonics relative to the first
  variation: largest relative change of the velocity field from one beat to the next
  inflow_mean_error: relative error of the mean inflow delivered
  inflow_harmonic_error: largest relative error of inflow harmonics 1 to 3 as delivered
  windkessel_error: largest gap between the outlet pressure and the Windkessel's equation
  windkessel_mean: mean pressure of the Windkessel once it is periodic
  poiseuille_stenosis: mean pressure drop across the stenosis by Poiseuille's law alone
jet<n><run>_<measure>: <measure>, for the <n> % stenosis in <run>

<other>: {fine: the finest axisymmetric run, svsolver: the fresh run of svSolver}
<compared>: {drop: mean pressure drop, velocity: peak throat velocity}
jet<n>_<other>_<compared>_gap: difference in the <compared> at <n> % between <other> and the stored run of svSolver
svsolver_stored_current: 1 if the stored run of svSolver came from this build's decks, and otherwise 0
svsolver_stored_commit: commit of svSolver that made the stored run
svsolver_stored_cpu_minutes: CPU time of the stored run of svSolver, over both stenoses
svsolver_stored_beats: number of beats in the stored run of svSolver

<term>: {"": pressure drop, _viscous: viscous term of the drop, _quadratic: quadratic term of the drop}
<when>: {peak: at peak flow, mean: averaged over the beat}
young_tsai<n><term>_<when>: <term> across the <n> % stenosis by Young and Tsai's law, <when>
young_tsai<n>_correlation: correlation in time of the simulated drop across the <n> % stenosis with Young and Tsai's
jet_engine_caveat: what limits the solver that made the jets

<flow>: {poiseuille: Poiseuille, womersley: Womersley}
<field>: {profile: velocity profile, gradient: pressure gradient}
jet_<flow>_<field>_error: relative error of the axisymmetric solver's <field> in <flow> flow
jet_womersley_number: Womersley number of the flow on which the axisymmetric solver is checked
