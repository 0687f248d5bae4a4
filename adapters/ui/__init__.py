"""The server behind `dayfold ui`."""
