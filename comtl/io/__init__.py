"""Files in and out. `touchstone` is the one module that imports scikit-rf."""
