"""The work of each rule. A stage has a module of its own, so that an edit reruns no earlier stage."""
