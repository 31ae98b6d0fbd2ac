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
<verdict>:
  reproduced: are reproduced
  differs: differ from our numbers
  needs_3d: need a three-dimensional run to be judged
claims<group>_total: number of <group>
claims<group>_<verdict>: how many of <group> <verdict>
