# What each count of verdicts is. docs/architecture.md explains the patterns.
<group>:
  "": the source's claims
  _stated: the source's claims that need nothing beyond its text
  _model: the source's claims about the healthy model
  _benchmark: the source's claims about the flow benchmark
  _spectra: the source's claims about the spectra
  _doppler: the source's claims about Doppler scans
  _classifier: the source's claims about the classifier
  _validation: the source's claims about the nonlinear solver
  _stenosis: the source's claims about the stenosis jet
  _fitted: the source's claims to which the second pass was fitted
  _predicted: the source's claims that the second pass predicts
  _untouched: the source's claims that the second pass leaves as they were
<verdict>:
  reproduced: are reproduced
  differs: differ from our numbers
  needs_3d: need a three-dimensional run to be judged
claims<group>_total: number of <group>
claims<group>_<verdict>: how many of <group> <verdict>
claims<group>_<verdict>_inferred: how many of <group> <verdict> in the second pass, counting any that are fitted with the rest
claims_with_caveat: number of claims whose verdict is fragile, and has a caveat
