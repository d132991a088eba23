"""The study behind the numbers: one line that says what the data hold, and checks that it makes sense."""
