"""Many inputs: finding them, and running a figure over them."""
