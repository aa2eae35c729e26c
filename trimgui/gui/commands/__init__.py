"""What menus, buttons and keys do. Long work goes to the pipeline, off the main thread."""
