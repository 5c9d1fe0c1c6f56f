"""Reusable components that know no method."""
