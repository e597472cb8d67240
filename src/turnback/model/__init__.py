"""The planning model: immutable values and NumPy, with no input or output."""
