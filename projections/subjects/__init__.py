"""What a snapshot is about."""

from .classifier import SubjectClassifier, app_name
from .model import NO_SUBJECT, Subject, TitleRule

__all__ = ["NO_SUBJECT", "Subject", "SubjectClassifier", "TitleRule", "app_name"]
