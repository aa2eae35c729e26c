"""The one place that states TRIM's version."""

VERSION = "0.1.0"
