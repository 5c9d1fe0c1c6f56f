"""The panel of mixture analysis using references."""
