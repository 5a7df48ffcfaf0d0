"""Sizes past which input is refused. docs/rules.md repeats them."""

FILE_BYTES = 64 * 1024 * 1024
INCLUDE_DEPTH = 1000
XML_DEPTH = 1000
XML_ENTITY_CHARACTERS = 1024
