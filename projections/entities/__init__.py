"""Typed page references: what sort of page a URL names, and which one."""

from .model import PageRef, SiteRule
from .template import url_template
from .typer import Typer, parse_url

__all__ = ["COMMUNICATION_KINDS", "PageRef", "SiteRule", "Typer", "parse_url", "url_template"]

COMMUNICATION_KINDS = ("email", "messaging", "messages", "notifications")
