"""The names of what a batch writes."""

MOVIES_FILE = "movies.csv"
CONDITIONS_FILE = "conditions.csv"
COMPARISONS_FILE = "comparisons.csv"
PRISM_FILE = "prism.csv"
FIGURE_FILES = ("conditions.png", "conditions.pdf")
POOLED_FILES = (MOVIES_FILE, CONDITIONS_FILE, COMPARISONS_FILE, PRISM_FILE, *FIGURE_FILES)
MARKER_FILE = ".trim-batch"
"""Marks a folder whose pooled files a batch wrote, so that they are never taken for inputs."""

PROJECT_FILE = "project.trim"
RECORD_FILE = "batch.json"
"""In each movie's folder: whose results these are, and from what they were made."""
