"""Peak areas from complex lineshapes (Sokolenko et al., J. Magn. Reson. 2018, 298, 91)."""
