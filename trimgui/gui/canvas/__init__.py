"""The movie with its spots and tracks, and what the mouse does there."""
