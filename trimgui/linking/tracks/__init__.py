"""From accepted links to smoothed rows of tracks."""
