"""Objects that are found and measured by their outline."""
