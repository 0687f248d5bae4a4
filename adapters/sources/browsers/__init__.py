"""The history files of Chromium's family, Firefox and Safari, as captures."""
