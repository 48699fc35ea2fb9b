"""What the classes that users hold are made of: validated arrays, labels, edges, metrics and plain dicts."""
