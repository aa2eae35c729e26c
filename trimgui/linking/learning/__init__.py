"""The M-step of expectation–maximisation: the parameters again, from the probabilities of the links."""
