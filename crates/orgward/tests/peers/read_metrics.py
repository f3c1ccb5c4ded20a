"""Reads a scrape as a JSON string, and prints the samples that Prometheus's client parses."""

import json
import sys

from prometheus_client.parser import text_string_to_metric_families

samples = {}
for family in text_string_to_metric_families(json.load(sys.stdin)):
    for sample in family.samples:
        labels = (value for _, value in sorted(sample.labels.items()))
        samples[" ".join([sample.name, *labels])] = float(sample.value)
print(json.dumps(samples))
