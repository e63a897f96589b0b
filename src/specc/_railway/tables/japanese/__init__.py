"""The notation of Japanese interlocking tables (連動図表)."""
