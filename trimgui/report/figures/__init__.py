"""The figures, drawn by the same code for the window and for files."""
