"""From the weights of links to their probabilities."""
