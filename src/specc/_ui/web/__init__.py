"""The panel: a session, worked from a page in the browser."""
