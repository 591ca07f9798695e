"""The .ted language: from text to a checked Study."""

from ted_dsl.language.evaluation import evaluate
from ted_dsl.language.files import DataFiles
from ted_dsl.language.keys import describe_keys
from ted_dsl.language.loading import load

__all__ = ["DataFiles", "describe_keys", "evaluate", "load"]
