"""The qasmap language server."""
