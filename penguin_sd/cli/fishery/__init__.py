"""`penguin-sd fishery`: the fishery scientists' models."""
