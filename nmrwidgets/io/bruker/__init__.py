"""Bruker experiments."""
