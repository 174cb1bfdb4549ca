"""The design calculators as run from a YAML file."""
