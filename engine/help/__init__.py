"""Help pages in Markdown, made from the commands' specs. A link to help:NAME stands for `help NAME`."""
