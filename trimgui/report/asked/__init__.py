"""The answers to the questions of docs/questions.md, as named measures, tables and figures."""
