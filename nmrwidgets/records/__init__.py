"""The history of an analysis, and the file that stores it."""
