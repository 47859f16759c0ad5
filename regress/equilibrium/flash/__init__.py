"""The flash of a feed at given temperature and pressure into its stable phases."""
