"""What users see: reports, the REPL, pictures, the browser's panel and the language server."""
