"""Seeded simulations with known answers."""
