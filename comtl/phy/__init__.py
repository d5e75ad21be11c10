"""The values that describe a link and its limits, by keyword, with the presets. No numpy."""
