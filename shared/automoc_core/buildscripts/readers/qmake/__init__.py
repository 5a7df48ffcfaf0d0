"""Reads a qmake project from the Makefiles and the trace that qmake itself writes."""
