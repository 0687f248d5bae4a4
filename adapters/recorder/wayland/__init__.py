"""What Wayland compositors offer the recorder."""
