"""Many movies with the same settings, on all cores or on a cluster. docs/batch.md describes what is written."""

from trimgui.batch.run import BatchOutcome, list_batch, run_batch

__all__ = ["BatchOutcome", "list_batch", "run_batch"]
