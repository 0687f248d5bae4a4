"""Typed page references: what sort of page a URL names, and which one."""

from .classifier import Typer, parse_url
from .model import PageRef, SiteRule
from .template import url_template

__all__ = ["COMMUNICATION_KINDS", "PageRef", "SiteRule", "Typer", "parse_url", "url_template"]

COMMUNICATION_KINDS = ("email", "messaging", "messages", "notifications")
