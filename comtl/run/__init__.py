"""A metric over many channel sets, and what is checked across them."""
