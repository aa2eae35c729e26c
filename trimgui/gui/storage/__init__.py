"""What the window keeps on disk between runs: preferences, and the copy of unsaved work."""
