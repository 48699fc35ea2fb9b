"""What one fixed support is worth, in exact arithmetic. Nothing here knows about connectivity."""
