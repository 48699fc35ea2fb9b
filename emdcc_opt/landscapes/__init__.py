"""Energy landscapes: masses, simplification, distances, and the instance between two of them."""
