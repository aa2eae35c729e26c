"""Runs and pauses: one switching model, learned from tracks and decoded on them."""
