"""Execute the statistical analysis plan of a clinical trial."""
