"""Each writer turns the model into the scripts of one host."""
