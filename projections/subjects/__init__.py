"""What a snapshot is about."""

from .apps import app_family, app_key, app_name
from .classifier import SubjectClassifier
from .model import NO_SUBJECT, Subject, TitleRule

__all__ = ["NO_SUBJECT", "Subject", "SubjectClassifier", "TitleRule", "app_family", "app_key", "app_name"]
