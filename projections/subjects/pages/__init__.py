"""Page references: what sort of page a URL names, and which one."""

from .classifier import PageClassifier, parse_url
from .model import PageRef, SiteRule
from .template import url_template

__all__ = ["COMMUNICATION_KINDS", "PageClassifier", "PageRef", "SiteRule", "parse_url", "url_template"]

COMMUNICATION_KINDS = ("email", "messaging", "messages", "notifications")
