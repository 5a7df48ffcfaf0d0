"""Which files get moc, and where the output is compiled."""
