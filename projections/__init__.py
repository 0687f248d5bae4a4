"""Pure rules from events to answers. No I/O and no clock."""
