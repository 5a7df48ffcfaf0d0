"""What the hosts and the core exchange."""
