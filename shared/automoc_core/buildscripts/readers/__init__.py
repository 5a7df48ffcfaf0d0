"""Each reader fills the model from one kind of project."""
