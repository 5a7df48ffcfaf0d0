"""Reads a CMake project from what CMake itself has worked out."""
