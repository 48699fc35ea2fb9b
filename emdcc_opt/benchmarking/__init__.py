"""Run many questions across many methods, into a table and a report."""
