"""The panel of calibration by IRCB."""
