# What each number of this study is. docs/architecture.md explains the patterns.
<inlets>:
  frozen: each inlet keeping its healthy flow
  compensated: the inlets keeping their total flow
<collateral>: {acoa: ACoA, pcoa: right PCoA}
rica_rmca_<inlets>: fall in right MCA flow with the right ICA occluded, <inlets>
rica_no_acoa_<inlets>: fall in right MCA flow with the right ICA occluded and no ACoA, <inlets>
rva_rpca_<inlets>: fall in right PCA flow with the right VA occluded, <inlets>
rica_no_la1_rmca_compensated: fall in right MCA flow with the right ICA occluded and no left A1, the inlets keeping their total flow
rica_no_rp1_lpcoa_rmca: fall in right MCA flow with the right ICA occluded and no right P1 or left PCoA, each inlet keeping its healthy flow
rica_no_rp1_lpcoa_rmca_compensated: fall in right MCA flow with the right ICA occluded and no right P1 or left PCoA, the inlets keeping their total flow
calibre_<collateral>_<inlets>: <collateral> flow at its nominal calibre with the right ICA occluded, <inlets>
frozen_pressure_rise: rise in right CCA pressure with the right ICA occluded, each inlet keeping its healthy flow
healthy_eca_flow: healthy right ECA flow

<case>:
  r_aca: healthy right ACA flow
  r_mca: healthy right MCA flow
  r_pca: healthy right PCA flow
  no_r_a1_acoa: ACoA flow with no right A1
  no_r_p1_r_pcoa: right PCoA flow with no right P1
  shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded
  no_acoa_shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded and no ACoA
  shut_r_va_r_pca: fall in right PCA flow with the right VA occluded
  shut_r_va_l_pca: fall in left PCA flow with the right VA occluded
  no_l_a1_shut_r_ica_r_aca: fall in right ACA flow with the right ICA occluded and no left A1
  no_l_a1_shut_r_ica_l_aca: fall in left ACA flow with the right ICA occluded and no left A1
  no_l_a1_shut_r_ica_r_mca: fall in right MCA flow with the right ICA occluded and no left A1
  shut_r_ica_acoa: ACoA flow with the right ICA occluded
  shut_r_ica_r_pcoa: right PCoA flow with the right ICA occluded
alastruey_<case>: <case>, as published by Alastruey et al. (2007)
