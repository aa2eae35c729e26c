"""TRIM tracks fast organelles in microscope movies."""
