"""Joining tracklets across long gaps and through overlaps, by a model of where and how long organelles hide."""
