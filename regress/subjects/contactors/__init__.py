"""Mass transfer in a contactor, on top of a thermodynamic model: its options, parameters and correlations."""
