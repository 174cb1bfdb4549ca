"""The plan: its grammar, its loading and its own checks."""
