-- Counts in Redis as window.rs and local.rs do in memory. Every key expires.
-- KEYS[1] is the prefix of all keys. ARGV holds the operation, the node's time, and the arguments.
-- Times are in microseconds, and -1 stands for none. Every reply is a list of integers.
local prefix, now = KEYS[1], tonumber(ARGV[2])
local MINUTE, GROUPS_PER_WINDOW = 60000000, 240

-- A window is a list of groups of events. Each group holds the time at which it leaves the window,
-- its size, and the running total of the sizes.
local GROUP = '>ddd'

local function group(window, at)
  local packed = redis.call('LINDEX', window, at)
  if packed then return struct.unpack(GROUP, packed) end
end

-- A key's time to live, with a minute to spare for nodes whose clocks differ.
local function millis_to_keep(micros)
  return string.format('%d', (micros + MINUTE) / 1000)
end

-- Returns how many events the window holds, and when that number will drop below `most`. If it is
-- already below `most`, the time is when it next drops.
local function count(window, most)
  local leaves, size, sum = group(window, 0)
  while leaves and leaves <= now do
    redis.call('LPOP', window)
    leaves, size, sum = group(window, 0)
  end
  if not leaves then return 0, -1 end
  local _, _, last_sum = group(window, -1)
  local total, at = last_sum - sum + size, 0
  while leaves and last_sum - sum >= most do
    at = at + 1
    leaves, size, sum = group(window, at)
  end
  return total, leaves or -1
end

local function add(window, length)
  local leaves, width = now + length, math.max(math.floor(length / GROUPS_PER_WINDOW), 1)
  local last, size, sum = group(window, -1)
  if last and math.floor(last / width) >= math.floor(leaves / width) then
    redis.call('LSET', window, -1, struct.pack(GROUP, math.max(leaves, last), size + 1, sum + 1))
  else
    redis.call('RPUSH', window, struct.pack(GROUP, leaves, 1, (sum or 0) + 1))
    redis.call('PEXPIRE', window, millis_to_keep(length + width))
  end
end

-- From ARGV[first] on, each claim is an id, a per-minute limit and a concurrency limit.
local function read_claims(first)
  local claims = {}
  for at = first, #ARGV, 3 do
    local id = ARGV[at]
    claims[#claims + 1] = {
      per_minute = tonumber(ARGV[at + 1]), at_once = tonumber(ARGV[at + 2]),
      window = prefix .. 'rate:' .. id, refused = prefix .. 'refused:' .. id, slots = prefix .. 'slots:' .. id,
    }
  end
  return claims
end

local operations = {}

-- Returns 0 (admitted), 1 (rate limit) or 2 (concurrency limit), followed by the result of `count`
-- for each claim that has a per-minute limit.
function operations.admit()
  local lease, expiry, claims = ARGV[3], ARGV[4], read_claims(5)
  local answer, stop = { 0 }, 0
  for _, claim in ipairs(claims) do
    if claim.per_minute >= 0 then
      local total, drops_at = count(claim.window, claim.per_minute)
      answer[#answer + 1] = total
      answer[#answer + 1] = drops_at
      if total >= claim.per_minute then stop = 1 end
    end
    if stop == 0 and lease ~= '' and claim.at_once >= 0 then
      redis.call('ZREMRANGEBYSCORE', claim.slots, '-inf', ARGV[2])
      if redis.call('ZCARD', claim.slots) >= claim.at_once then stop = 2 end
    end
  end
  local is_leased, held = stop == 0 and lease ~= '', { expiry }
  for _, claim in ipairs(claims) do
    if claim.per_minute >= 0 and stop == 1 then
      redis.call('SET', claim.refused, '', 'PX', millis_to_keep(MINUTE))
    elseif claim.per_minute >= 0 then
      redis.call('DEL', claim.refused)
      if stop == 0 then add(claim.window, MINUTE) end
    end
    if is_leased and claim.at_once >= 0 then
      redis.call('ZADD', claim.slots, expiry, lease)
      local latest = redis.call('ZRANGE', claim.slots, -1, -1, 'WITHSCORES')[2]
      redis.call('PEXPIRE', claim.slots, millis_to_keep(latest - now))
    end
    held[#held + 1] = claim.slots
  end
  if is_leased then
    redis.call('SET', prefix .. 'lease:' .. lease, cjson.encode(held), 'PX', millis_to_keep(expiry - now))
  end
  answer[1] = stop
  return answer
end

-- If ARGV[4] holds an id, the lease is released only if it has a claim on that id.
function operations.release()
  local key = prefix .. 'lease:' .. ARGV[3]
  local stored = redis.call('GET', key)
  if not stored then return { 0 } end
  local held = cjson.decode(stored)
  local is_found = ARGV[4] == ''
  for at = 2, #held do is_found = is_found or held[at] == prefix .. 'slots:' .. ARGV[4] end
  if not is_found then return { 0 } end
  redis.call('DEL', key)
  for at = 2, #held do redis.call('ZREM', held[at], ARGV[3]) end
  return { now < tonumber(held[1]) and 1 or 0 }
end

function operations.is_rate_limited()
  local is_spent, was_refused = false, false
  for _, claim in ipairs(read_claims(3)) do
    is_spent = is_spent or claim.per_minute >= 0 and count(claim.window, claim.per_minute) >= claim.per_minute
    was_refused = was_refused or redis.call('EXISTS', claim.refused) == 1
  end
  return { is_spent and was_refused and 1 or 0 }
end

local function throttle()
  return prefix .. 'throttle:' .. ARGV[3]
end

function operations.check()
  return { count(throttle(), tonumber(ARGV[4])) }
end

function operations.take()
  local before = operations.check()
  if before[1] < tonumber(ARGV[4]) then add(throttle(), tonumber(ARGV[5])) end
  return before
end

function operations.give_back()
  local leaves, size, sum = group(throttle(), -1)
  if leaves and size > 1 then
    redis.call('LSET', throttle(), -1, struct.pack(GROUP, leaves, size - 1, sum - 1))
  else
    redis.call('RPOP', throttle())
  end
  return {}
end

function operations.clear()
  redis.call('DEL', throttle())
  return {}
end

-- The probe writes, so that it also fails on a replica or on a server that is out of memory.
function operations.probe()
  redis.call('SET', prefix .. 'probe', '', 'PX', millis_to_keep(0))
  return {}
end

return operations[ARGV[1]]()
