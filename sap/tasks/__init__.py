"""One module for each thing that a user asks for. The commands in `sap.cli` only call these."""
