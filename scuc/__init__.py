"""The shared domain: cases, formats, the network, results and the checker. Internal."""
