"""Find the phases and shifts that bring a mixture in line with spectra of its components."""
