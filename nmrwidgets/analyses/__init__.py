"""Each method behind one interface, and what is built on it: replay, scripts and reports."""
