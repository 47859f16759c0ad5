"""Models of solutions with ions."""
