"""The public functions that judge lanes. Each makes a Config and a metric, as its command does."""
