"""Map OpenQASM circuits to quantum chips."""
