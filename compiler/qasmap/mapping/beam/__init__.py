"""The beam router."""
