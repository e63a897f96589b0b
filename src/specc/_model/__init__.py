"""The typed model, which every front end ends in and every tool starts from."""
