"""Properties and phase equilibria of a model, solved for many points at once and with exact gradients."""
