"""Reference cases, and the check of an installation against them."""
