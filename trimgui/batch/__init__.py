"""Many movies with the same settings, on all cores or on a cluster. docs/batch.md describes what is written."""

from trimgui.batch.run import BatchOutcome, run_batch

__all__ = ["BatchOutcome", "run_batch"]
