"""Plans targets and runs their jobs for a host."""
