"""The page that `report` writes and `ui` serves. Its script and styles are in web/."""
