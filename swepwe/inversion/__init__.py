"""The inverse problem: where the antenna is, and the best field that the data allow."""
