"""Simulated scenes, detections and movies, each with its truth. The same seed always gives the same result."""
