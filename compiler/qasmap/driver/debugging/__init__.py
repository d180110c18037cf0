"""Running a program statement by statement: the debugger, assertions, and the state at a line."""
