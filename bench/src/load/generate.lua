-- Generates the questions of sample.rs on the fly, since a million would not fit the CPU's caches.
local head, orgs, seats, stride, number

function init(args)
  head = "POST /v1/check HTTP/1.1\r\nHost: " .. wrk.headers["Host"]
    .. "\r\nContent-Type: application/json\r\nAuthorization: Bearer " .. args[1]
    .. "\r\nContent-Length: "
  orgs, seats, stride, number = tonumber(args[2]), tonumber(args[3]), tonumber(args[4]), tonumber(args[5])
end

function request()
  number = (number + stride) % (orgs * seats)
  local org = math.floor(number / seats)
  local asked = number % 7 == 0 and (org + 1) % orgs or org
  local body = string.format('{"org":"org-%d","permission":"data:write","user":"user-%d-%d"}',
    asked, org, number % seats)
  return head .. #body .. "\r\n\r\n" .. body
end
