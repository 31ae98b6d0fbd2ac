"""The linear model against lumped and nonlinear solvers."""
