"""Mixture analysis using references (Stueber and Dance), and the checks that validate it."""
