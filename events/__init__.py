"""Event types, time and text. Imports nothing else of Dayfold."""
