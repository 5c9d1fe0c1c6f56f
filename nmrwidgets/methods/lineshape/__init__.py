"""Peak areas from complex lineshapes (Sokolenko et al., J. Magn. Reson. 2019, 298, 91)."""
