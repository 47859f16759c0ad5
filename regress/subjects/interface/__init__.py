"""What a model needs, beside its equation of state, to have a surface tension."""
