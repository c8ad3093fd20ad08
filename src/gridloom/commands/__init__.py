"""What the command line does. Each command is imported only when it is called."""
