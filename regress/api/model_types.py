"""The descriptions of the types of model, which ``regress models`` prints."""

from regress.runs.model_types import describe_models

__all__ = ["describe_models"]
