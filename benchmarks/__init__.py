"""What regenerates each published figure. Run one from the checkout, like ``python -m benchmarks.exact``."""
