-- Arguments: the workload, a number that keeps runs apart, and the break-even or first session.
local workload, count, size, cached
local json = { ["Content-Type"] = "application/json" }
local decision = '{"buyCost":%d,"prediction":{"lower":%d,"upper":%d,"confidence":%.9f},"seed":"rental-%d"%s}'

function init(args)
  workload, count, size = args[1], tonumber(args[2]) * 2000003, tonumber(args[3])
  math.randomseed(count)
  cached = wrk.format("POST", "/ski-rental/decision", json, decision:format(365, 300, 700, 0.9, 1, ""))
end

function request()
  count = count + 1
  if workload == "cached" then
    return cached
  elseif workload == "tick" then
    -- A price that creeps up, so that sessions go on trading.
    local price = 60 + (count % 2000003) / 100000 + math.random() * 2
    local path = "/search/sessions/s" .. (size + count % 200)
    return wrk.format("POST", path, json, ('{"price":%.4f}'):format(price))
  end
  -- The confidence differs every time, so that no problem is ever seen twice.
  local lower = math.random(math.ceil(size * 1.5))
  local solver = workload == "highs" and ',"solver":"highs"' or ""
  local body = decision:format(size, lower, lower + math.random(size), 0.8 + (count % 150000000) * 1e-9, count, solver)
  return wrk.format("POST", "/ski-rental/decision", json, body)
end

function done(summary, latency)
  local errors = summary.errors
  io.write(('\n{"requests":%d,"seconds":%f,"failed":%d,"p99":%f}'):format(
    summary.requests, summary.duration / 1e6,
    errors.status + errors.connect + errors.read + errors.write, latency:percentile(99) / 1000))
end
