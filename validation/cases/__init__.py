"""One module a case. A new module here is found without being listed anywhere."""
