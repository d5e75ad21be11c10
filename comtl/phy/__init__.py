"""The values that describe a link and its limits, with the presets as TOML files. No numpy."""
