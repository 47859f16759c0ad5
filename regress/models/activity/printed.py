"""The printed equation of UNIQUAC, for the models that extend it."""

from regress.models.activity.uniquac import Uniquac

ACTIVITY = {"uniquac": Uniquac.printed_gibbs}
