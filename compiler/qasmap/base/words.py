"""Phrases that messages share."""


def counted(number: int, noun: str) -> str:
    """`1 swap`, `1,200 swaps`"""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
