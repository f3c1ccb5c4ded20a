-- Appended to every script. Prints the run's summary as JSON.
function done(summary, latency)
  local errors = 0
  for _, count in pairs(summary.errors) do errors = errors + count end
  print(string.format('{"requests":%d,"errors":%d,"micros":%d,"p99_micros":%d}',
    summary.requests, errors, summary.duration, latency:percentile(99)))
end
