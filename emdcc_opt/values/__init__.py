"""What the value classes are made of: validated numbers, exact masses, metrics, and the rules of their dicts."""
