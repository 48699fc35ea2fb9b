"""The emdcc program. Only this package prints."""
