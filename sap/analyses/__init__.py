"""One module for each section of a plan: analysis data in, results out."""
