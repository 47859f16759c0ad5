"""Splits a feed at given temperature and pressure into its stable phases, by minimising the Gibbs energy."""
