"""Where each name of `import regress` comes from."""

# ruff: noqa: F401

from regress.adapters.adapter import Adapter
from regress.api.conformance import check_model
from regress.api.database import Database, Selection
from regress.api.model import Model, model
from regress.api.problem import Problem, fit_all, load
from regress.api.result import Result
from regress.api.scripted import Query, evaluate, fit
from regress.api.stored import compare, load_run
from regress.data.table_kind import Column, Measurement
from regress.data.user_kinds import add_kind
from regress.engine.functions import if_less, maximum, minimum, solve
from regress.engine.implicit import implicit
from regress.errors import InputError, RegressError, SolveError
from regress.models.constants import R
from regress.models.definition import Helmholtz
from regress.models.parameters import DirectedPair, Pair, Pure, Scalar
