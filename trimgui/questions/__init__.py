"""What biologists track for: where, which way, with whom and how bright. docs/questions.md defines each measure."""
