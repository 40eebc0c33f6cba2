"""Certified values: exact local bases at singular ends, and ball arithmetic between."""
