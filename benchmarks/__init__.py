"""Builds the same projects side by side and compares CPU time. See docs/performance.md."""
