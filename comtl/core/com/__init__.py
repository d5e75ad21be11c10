"""Channel Operating Margin, stage by stage. docs/com.md gives the method."""
