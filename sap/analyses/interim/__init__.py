"""What is computed at a look, and what each side of it is allowed to see."""
