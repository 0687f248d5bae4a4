"""What the X server offers the recorder."""
