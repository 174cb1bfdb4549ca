"""Starter studies: each folder with a plan.yaml is one. See sap.tasks.init."""
