"""Settings, and the TOML files, workbooks and flags that give them. No numpy here."""
