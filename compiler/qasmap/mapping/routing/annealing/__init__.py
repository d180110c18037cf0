"""Improving a finished route as a whole: its layout, its swaps and the order of its blocks."""
