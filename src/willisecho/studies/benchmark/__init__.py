"""Mean flows against Alastruey et al. (2007)."""
