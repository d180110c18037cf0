"""Text in, verified text out: compiling, optimising, verifying and simulating a file."""
