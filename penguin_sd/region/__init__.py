"""Several colonies together: their places, their shared luck, the birds that move, and a census of them."""
