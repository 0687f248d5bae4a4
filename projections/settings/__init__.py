"""The user's settings and rules, and what they match."""
