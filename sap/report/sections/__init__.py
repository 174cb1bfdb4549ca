"""One module for each kind of analysis: its results as parts of the report."""
