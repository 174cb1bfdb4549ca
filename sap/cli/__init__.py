"""The `sap` command. Commands import their work late, so that --help loads no heavy library."""
