"""The spots as the linker sees them: in canonical coordinates, with their density and appearance."""
