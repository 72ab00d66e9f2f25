"""What the command board and its API show: plain data, made from the picture."""
