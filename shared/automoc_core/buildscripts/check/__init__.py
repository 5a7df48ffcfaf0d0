"""`automoc migrate --check`: builds a project the old way and the new, and compares."""
