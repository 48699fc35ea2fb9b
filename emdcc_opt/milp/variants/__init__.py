"""A user's own model: reading what they changed, and solving or separating it with those changes."""
