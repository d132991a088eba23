"""One folder for each model. The registry finds them, and nothing else imports one."""
