"""Tables for people, as HTML, Markdown and LaTeX. Whatever a user wrote stays text in each."""
