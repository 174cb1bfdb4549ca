"""Output folders: written whole or not at all, and only over our own."""
