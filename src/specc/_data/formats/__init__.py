"""Files as cells, arrays and objects. Nothing here knows of types."""
