"""The values that flow through TRIM. This package imports nothing else of ours."""
