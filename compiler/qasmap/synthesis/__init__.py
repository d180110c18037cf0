"""An operator → gates."""
