"""Writes a SConstruct or wscript for a project, read from CMake or guessed from a folder."""
