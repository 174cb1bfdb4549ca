"""The open and the closed report of a look."""
