"""The Python API, which the package `dayfold` exports."""
