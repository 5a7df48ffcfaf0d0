"""Compiling moc's output at the end of the source that implements the class."""
