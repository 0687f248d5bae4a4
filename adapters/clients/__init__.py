"""Connecting the programs in which agents run: their settings files, the skill and the hook."""
