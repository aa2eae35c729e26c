"""The links that are worth weighing, and those that the user has decided."""
