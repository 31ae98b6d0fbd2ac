"""Fitting the network `patient` to measurements on people, and testing it on others."""
