"""The inside of Signal Siting. Nothing here is public: see the API in the package root."""

VERSION = "0.2.0"
