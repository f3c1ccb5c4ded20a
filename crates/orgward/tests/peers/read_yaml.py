"""Reads YAML text, as a JSON string on standard input, and prints its value as JSON."""

import json
import sys

import yaml

json.dump(yaml.safe_load(json.load(sys.stdin)), sys.stdout)
