"""What a model declares of its input, and the pandera schemas made from that."""
