"""Running one job: its scratch files, its program, and the messages of that program."""
