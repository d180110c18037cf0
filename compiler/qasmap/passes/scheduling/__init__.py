"""Making time explicit. `target/schedule.py` finds when each operation runs."""
