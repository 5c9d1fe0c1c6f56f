"""The panel that counts and separates species."""
