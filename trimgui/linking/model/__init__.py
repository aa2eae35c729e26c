"""The generative model: its parameters, and the weight that it gives each link."""
