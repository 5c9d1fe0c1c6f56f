"""Calibration by iterative regression of corrective baselines (IRCB)."""
