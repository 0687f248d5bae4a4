"""doctor, verify and certify."""
