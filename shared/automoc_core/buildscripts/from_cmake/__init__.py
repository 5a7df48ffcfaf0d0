"""Reads a CMake project for `automoc migrate`."""
