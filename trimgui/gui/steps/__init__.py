"""The four numbered steps at the left: Data, Spots, Track and Export."""
