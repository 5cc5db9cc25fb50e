"""The steps that raise the bound."""
