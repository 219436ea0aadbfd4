"""The answer: what one method says of one stock, with all that it was made from."""
