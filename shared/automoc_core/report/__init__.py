"""Turns plans into words for users."""
