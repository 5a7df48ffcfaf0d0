"""Files, processes and messages. Nothing here knows the rules of Qt or C++."""
