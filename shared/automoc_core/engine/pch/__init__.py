"""Precompiled headers. They are no part of any plan or signature: a compile that has to run asks for one."""
