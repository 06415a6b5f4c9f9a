"""Forwards the names that the notebooks of releases 0.1.0 and 0.2.0 import from here."""

from mocem.course.checks import check, reveal

__all__ = ["check", "reveal"]
