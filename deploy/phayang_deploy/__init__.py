"""Cross-compiling, and installing on a Raspberry Pi. It runs on a workstation, from a checkout: see docs/deploy.md."""
