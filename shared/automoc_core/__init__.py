"""What the SCons tool, the Waf tool and the two commands share. Every module here is private."""

__version__ = "0.2.0"
