"""What the panels share. It is plain Python, and imports no Qt."""
