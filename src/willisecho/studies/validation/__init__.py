"""The line model against lumped and nonlinear solvers."""
