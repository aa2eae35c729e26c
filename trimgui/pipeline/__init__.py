"""The one place that chains TRIM's steps. The window, the command line, batches and the Python API all call it."""
