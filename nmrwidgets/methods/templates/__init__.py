"""Template deconvolution."""
