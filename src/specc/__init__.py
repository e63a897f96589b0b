"""Write, prove and animate railway signalling models.

The `specc` command is the public interface. Names that start with an underscore are private.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
