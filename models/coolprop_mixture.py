"""An adapter of your own, for CoolProp's multi-fluid model. It needs: pip install 'regress-workbench[coolprop]'

Use it in a spec as type = "../models/coolprop_mixture.py:MultiFluid".
"""

import itertools

import regress


class MultiFluid(regress.Adapter):
    """Reference equations of the pure fluids, mixed with one factor on the reducing T and one on the volume.

    The dimensionless ``gamma_T`` and ``gamma_v`` multiply the combining rules for a pair's reducing temperature and
    volume. CoolProp's asymmetry factors are held at one, and its departure function is switched off.
    """

    parameters = (
        regress.Pair("gamma_T", default=1.0, bounds=(0.5, 1.5), scale=0.02),
        regress.Pair("gamma_v", default=1.0, bounds=(0.5, 1.5), scale=0.02),
    )
    properties = ("bubble-pressure", "dew-pressure")
    step = 1e-2  # CoolProp's solvers stop early, so finite differences need a large step.

    def prepare(self, p):
        """Make CoolProp's model with these parameter values. `calculate` receives it as `state`."""
        from CoolProp import AbstractState

        state = AbstractState("HEOS", "&".join(name.replace(" ", "").upper() for name in self.components))
        for i, j in itertools.combinations(range(len(self.components)), 2):
            # Set them all: any that is left out keeps a value from CoolProp's tables, which no report would show.
            values = {"gammaT": p.gamma_T[i, j], "gammaV": p.gamma_v[i, j], "betaT": 1.0, "betaV": 1.0, "Fij": 0.0}
            for key, value in values.items():
                state.set_binary_interaction_double(i, j, key, value)
        return state

    def calculate(self, row, state):
        """Return the bubble or dew point of one row, or None if CoolProp finds none."""
        from CoolProp import QT_INPUTS, iDmolar

        if row.property == "bubble-pressure":
            state.set_mole_fractions(row.x)
            vapor_fraction = 0
        else:
            state.set_mole_fractions(row.y)
            vapor_fraction = 1
        try:
            state.update(QT_INPUTS, vapor_fraction, row.T)
        except ValueError:
            return None
        # With both phases and their densities, regress can tell a trivial solution from a true one.
        return {
            "P": state.p(),
            "x": state.mole_fractions_liquid(),
            "y": state.mole_fractions_vapor(),
            "rho_liquid": state.saturated_liquid_keyed_output(iDmolar),
            "rho_vapor": state.saturated_vapor_keyed_output(iDmolar),
        }
