"""Channel Operating Margin, stage by stage. docs/methods/com.md gives the method."""
