"""How one compile runs: its command, its precompiled header, and what happens if it fails."""
