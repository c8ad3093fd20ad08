"""The work of each rule. A job is a new interpreter, so each module imports only what it needs."""
