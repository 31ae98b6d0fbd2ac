"""Solvers that share no numerics with the linear model, and adapters to outside ones."""
