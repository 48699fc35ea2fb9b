"""The route from a question to a result: shortcuts, the choice of an engine, and the last checks."""
