"""The panel of template deconvolution."""
