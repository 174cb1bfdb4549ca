"""A first plan, drafted from data that have none."""
