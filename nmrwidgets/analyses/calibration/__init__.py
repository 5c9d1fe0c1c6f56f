"""Calibration by IRCB, as rows of a history."""
