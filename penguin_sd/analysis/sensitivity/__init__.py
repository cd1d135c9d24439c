"""Which of the model's unknowns matter: one at a time as in the thesis, and all at once."""
