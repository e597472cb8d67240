"""Independent answers. Nothing here calls the formulas or solvers of Turnback."""
