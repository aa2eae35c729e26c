"""Pixels: filters, cleaning, noise and burnt-in marks."""
