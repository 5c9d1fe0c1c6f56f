"""Apply a panel's settings to a folder or zip."""
