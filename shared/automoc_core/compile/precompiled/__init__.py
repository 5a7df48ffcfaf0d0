"""Precompiled headers. They are in no signature: a compile that has to run asks for one."""
