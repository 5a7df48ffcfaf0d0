"""Helpers of the build scripts. `automoc migrate` copies them into a project, which owns them."""
