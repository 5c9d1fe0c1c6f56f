"""Mixture analysis using references, as rows of a history."""
