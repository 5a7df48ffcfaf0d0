"""Finding Qt: its installations, headers, modules and programs."""
