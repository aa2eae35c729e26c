"""Spots that a Gaussian explains, fitted all together."""
