"""The window's part of docs/questions.md. All of it stays out of sight until something is asked."""
