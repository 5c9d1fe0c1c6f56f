"""The server behind ``nmrwidgets serve``.

The browser runs Voilà's front end, and each page has an IPython kernel. The routes between them
are our own, so that there are only those the page needs, all behind one gate, and so that no
Jupyter configuration file can open another.
"""
