"""How many species are in a diffusion experiment, and what are their spectra?"""
