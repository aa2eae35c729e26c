"""What a sample of frames says of channel, polarity, size and threshold."""
