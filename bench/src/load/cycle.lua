-- Sends the requests in the file args[1] in a loop. A form feed ends each request.
-- wrk asks for one request that it never sends, so the position starts before the first request.
local requests, at = {}, -1

function init(args)
  for text in assert(io.open(args[1], "rb")):read("*a"):gmatch("([^\f]+)\f") do
    requests[#requests + 1] = text
  end
end

function request()
  at = at % #requests + 1
  return requests[at]
end
