"""Tables and plots as values that name no format, and the plots as a matplotlib picture."""
