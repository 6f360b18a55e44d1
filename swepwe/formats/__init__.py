"""Files: our HDF5, and one module for each foreign format."""
