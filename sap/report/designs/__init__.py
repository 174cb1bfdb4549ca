"""Documents for the design calculators."""
