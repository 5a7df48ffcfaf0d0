"""The drop-in replacement for KDE's automoc4."""
