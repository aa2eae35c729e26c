"""Measurements of tracks: scores against a reference, and the motion itself."""
