"""Solvers for one period. Each takes a problem and a scope, and returns a `Solution`."""
