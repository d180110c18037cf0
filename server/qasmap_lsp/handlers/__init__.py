"""From the protocol's messages to the features. Each module has a `register(server)`."""
